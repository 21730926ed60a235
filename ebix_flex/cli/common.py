"""What the typer commands share: options, input and output."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer.core import TyperCommand, TyperGroup

from ebix_flex import __version__
from ebix_flex.cli.messages import HELP_WIDTH, INVALID, PROFILE_HELP, SCHEMAS_HELP, fail, notice, show_report
from ebix_flex.cli.parser import SUBCOMMAND, in_usage
from ebix_flex.validation.batch import read_input
from ebix_flex.validation.catalogue import finding
from ebix_flex.validation.findings import InvalidDocument, failure
from ebix_flex.validation.paths import matching
from ebix_flex.wording import listing, quote
from ebix_flex.xml.parser import DEEPEST_SUPPORTED, Limits, XmlError, is_zip, packing_problem, too_large

if TYPE_CHECKING:
    from ebix_flex.signing import Signer


def one_file(pattern: str) -> str:
    first, *others = matching(pattern)
    if others:
        names = listing([quote(name) for name in (first, *others)], "and", most=3)
        fail(f"{quote(pattern)} matches {names}, but this command takes one file. Name one of them.")
    return first


# For a command that reads its own arguments.
OWN_ARGUMENTS = {"allow_extra_args": True, "ignore_unknown_options": True}

FileArgument = Annotated[
    str, typer.Argument(metavar="FILE", callback=one_file, help="A document, or - for standard input.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]
SchemasOption = Annotated[
    list[Path] | None, typer.Option("--schemas", metavar="DIR_OR_ZIP", envvar="EBIX_FLEX_SCHEMAS", help=SCHEMAS_HELP)
]
ProfileOption = Annotated[
    str | None, typer.Option("--profile", metavar="NAME|FILE", envvar="EBIX_FLEX_PROFILE", help=PROFILE_HELP)
]
StrictOption = Annotated[bool, typer.Option("--strict", help="Count warnings as errors.")]
MaxBytesOption = Annotated[
    int, typer.Option(min=1, envvar="EBIX_FLEX_MAX_BYTES", metavar="N", help="Refuse larger documents.")
]
MaxDepthOption = Annotated[
    int,
    typer.Option(
        min=1, max=DEEPEST_SUPPORTED, envvar="EBIX_FLEX_MAX_DEPTH", metavar="N", help="Refuse deeper nesting."
    ),
]


_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Group(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Wraps what typer would cut off."""
        with formatter.section("Commands"):
            formatter.write_dl([(name, command.get_short_help_str(200)) for name, command in self.commands.items()])


class _Command(TyperCommand):
    """Its help is that of `Parser`, without typer's notation for types and ranges."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (item for item in self.params if item.param_type_name == "argument")
        names = (in_usage(str(item.metavar), required=item.required, repeats=item.nargs != 1) for item in arguments)
        return ["[OPTIONS]", *names]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"argument": [], "option": []}
        for item in self.get_params(ctx):
            if record := item.get_help_record(ctx):
                name = str(item.metavar) if item.param_type_name == "argument" else re.sub(r"[<>\[\]]", "", record[0])
                sections[item.param_type_name].append(
                    (name, record[1].replace("<=x<=", " to ").replace("x>=", "at least "))
                )
        for kind, rows in sections.items():
            if rows:
                with formatter.section(f"{kind.title()}s"):
                    formatter.write_dl(rows)


class _App(typer.Typer):
    def command(self, *names: Any, **options: Any) -> Callable[[_Function], _Function]:
        return super().command(*names, cls=_Command, **options)


def new_group(about: str) -> typer.Typer:
    return _App(
        cls=_Group,
        subcommand_metavar=SUBCOMMAND,
        help=about,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # plain, like the help of the commands that read their own arguments
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": HELP_WIDTH},
    )


def new_app(about: str) -> typer.Typer:
    app = new_group(about)

    @app.callback()
    def options(
        version: Annotated[
            bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
        ] = False,
    ) -> None:
        pass

    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"ebix-flex {__version__}")
        raise typer.Exit()


@contextmanager
def reading(source: str, limits: Limits, *, unpack: bool = True) -> Iterator[bytes]:
    """The input's bytes, or those of the only document in a ZIP archive.

    If they turn out invalid, the findings are shown beside the input's name and lines.
    """
    data = read_input(source, limits)
    try:
        if len(data) > limits.max_bytes:  # only its start was read
            raise failure(finding("xml.too-large", too_large(limits).message))
        if unpack and packing_problem(data):
            source, data = _unpacked(source, data, limits)
        yield data
    except InvalidDocument as error:
        show_report(replace(error.report, source=source), data)
        raise typer.Exit(INVALID) from None


def _unpacked(source: str, data: bytes, limits: Limits) -> tuple[str, bytes]:
    from ebix_flex.xml.archives import Archive, is_archive

    try:
        if is_archive(stream := io.BytesIO(data)):
            archive = Archive(stream, name := "<stdin>" if source == "-" else source, limits)
            if len(archive.members) > 1:
                fail(
                    f"{name} is a ZIP archive with {len(archive.members)} documents, and this command takes one. "
                    "Unpack it and name one of them. `ebix-flex validate` checks them all."
                )
            source, data = archive.members[0].source, archive.members[0].read()
            others = listing([quote(other) for other in archive.others], "and")
            notice(f"note: {source} is read from the ZIP archive{f', which leaves out {others}' if others else ''}.")
        if not is_zip(data) and (problem := packing_problem(data)):
            raise problem
    except XmlError as error:
        raise failure(finding(error.rule, error.message)) from None
    return source, data


def write_output(data: bytes, output: Path | None) -> None:
    if output is None or str(output) == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    else:
        write_file(output, data)


def write_file(path: Path, data: bytes) -> None:
    """Whole or not at all, and on disk before returning: the target may be the input, or the only copy."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from None


def load_signer(key: Path, certificate: Path) -> "Signer":
    from ebix_flex.signing.keys import PassphraseNeeded, Signer

    try:
        return Signer.load(key, certificate, passphrase=os.environ.get("EBIX_FLEX_PASSPHRASE"))
    except PassphraseNeeded as error:
        if not sys.stderr.isatty():
            fail(f"{error} Put it in EBIX_FLEX_PASSPHRASE.")
    from getpass import getpass

    return Signer.load(key, certificate, passphrase=getpass(f"Passphrase for {key}: "))
