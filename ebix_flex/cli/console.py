"""Messages and exit statuses. Free of typer, so that `validate` starts without it."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from ebix_flex.errors import Error
from ebix_flex.validation.findings import InvalidDocument, Report
from ebix_flex.validation.profile import NO_PROFILE, MarketProfile
from ebix_flex.validation.render import as_text, source_lines
from ebix_flex.wording import printable
from ebix_flex.xml.schemas import Schemas

INVALID, WRONG_USE = 1, 2


def run(command: Callable[[], object]) -> None:
    """The one place where exceptions become messages and exit statuses."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        command()
    except InvalidDocument as error:
        show_report(error.report)
        sys.exit(INVALID)
    except Error as error:
        fail(str(error))
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(INVALID)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")


def notice(message: str) -> None:
    print(printable(message), file=sys.stderr)


def fail(message: str) -> NoReturn:
    first, *rest = message.split("\n")
    for line in (f"error: {first}", *rest):
        notice(line)
    sys.exit(WRONG_USE)


def wants_colour(stream: object) -> bool:
    return isinstance(stream, io.IOBase) and stream.isatty() and not os.environ.get("NO_COLOR")


def show_report(report: Report, data: bytes = b"") -> None:
    print(as_text(report, source_lines(data, report), colour=wants_colour(sys.stderr)), file=sys.stderr)


def load_schemas(packages: Sequence[Path] | None) -> Schemas | None:
    if not packages:
        return None
    schemas = Schemas(*packages)
    for problem in schemas.problems:
        notice(f"warning: {problem}")
    return schemas


def load_profile(path: Path | None) -> MarketProfile:
    return MarketProfile.load(path) if path else NO_PROFILE
