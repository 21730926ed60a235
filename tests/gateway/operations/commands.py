"""The real commands, run in this process, since starting one takes a second."""

import io
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

from ebix_flex.cli.app import app as flex_app
from ebix_flex.cli.console import run
from ebix_flex.signing.keys import certificate_pem
from ebix_gateway.cli import app as gateway_app


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str


def _call(app, arguments, status):
    out = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)  # commands write bytes too
    with redirect_stdout(out), redirect_stderr(io.StringIO()) as err:
        try:
            run(lambda: app(list(map(str, arguments))))
        except SystemExit as stop:
            result = Result(stop.code, out.buffer.getvalue().decode(), err.getvalue())
    assert status in (None, result.status), result
    return result


def flex(*arguments, status=0):
    return _call(flex_app, arguments, status)


def gateway_command(*arguments, status=0):
    return _call(gateway_app, arguments, status)


def admin(home, *arguments, status=0):
    """`home` is a gateway or a folder."""
    return gateway_command(*arguments, "--home", getattr(home, "path", home), status=status)


def certificate_file(folder, *signers):
    path = folder / f"{signers[0].certificate.serial_number}.pem"
    path.write_text("".join(certificate_pem(signer.certificate) for signer in signers))
    return path


def key_options(folder, signer):
    key, certificate = (folder / f"{signer.certificate.serial_number}.{end}" for end in ("key", "crt"))
    signer.save(key, certificate)
    return "--key", key, "--cert", certificate
