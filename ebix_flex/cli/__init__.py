"""The `ebix-flex` command. Each command imports what it needs when it runs, so that all start fast."""

import typer

from ebix_flex.cli import documents, exchange, signatures, validating
from ebix_flex.cli.common import new_app, run

app: typer.Typer = new_app("Validate, convert, sign and send the documents of European flexibility markets.")

app.command()(validating.validate)
app.command()(validating.explain)
app.command()(documents.convert)
app.command()(documents.ack)
app.command()(signatures.keygen)
app.command()(signatures.sign)
app.command()(signatures.verify)
app.command()(exchange.send)
app.command()(exchange.inbox)


def main() -> None:
    run(app, "ebix-flex")
