"""What an operator does or watches: keys, backups, retention, logs and metrics."""
