"""Tables, migrations, and the queries on parties, messages and processes."""
