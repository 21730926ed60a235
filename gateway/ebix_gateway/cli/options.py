from pathlib import Path
from typing import Annotated

import typer

HomeOption = Annotated[
    Path, typer.Option("--home", metavar="DIR", envvar="EBIX_GATEWAY_HOME", help="The gateway's home folder.")
]
