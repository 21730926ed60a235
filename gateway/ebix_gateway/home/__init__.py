"""A gateway's home folder: its settings, its keys and its database."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from types import TracebackType
from typing import Self

from cryptography import x509
from sqlalchemy import URL, Connection
from sqlalchemy.exc import ProgrammingError

from ebix_flex.documents.identifiers import party_id_problem, with_eic_check
from ebix_flex.documents.mappings import Mappings, Tables
from ebix_flex.documents.roles import Role
from ebix_flex.signing.keys import Signer, validity_problem
from ebix_flex.validation.markets.files import locate
from ebix_flex.validation.profile import NO_PROFILE, MarketProfile
from ebix_flex.xml.schemas import Schemas
from ebix_gateway.errors import SetupError
from ebix_gateway.home.keyring import CERTIFICATE_FILE, KEY_FILE, Keyring
from ebix_gateway.home.rate_limits import Rates
from ebix_gateway.home.settings import DEFAULT_DATABASE, from_environment, load_settings, new_settings_file
from ebix_gateway.home.turns import Turns
from ebix_gateway.store.database import Database, revision_of, upgrade
from ebix_gateway.store.engines import database_url, encoding_problem, name_of, sqlite_file
from ebix_gateway.store.parties import Party, add_party, find_party

SETTINGS_FILE = "gateway.toml"
DEFAULT_ADMINISTRATOR = with_eic_check("99X-FLEXREG----")
_OWN_KEY_DAYS = 3650


class Home:
    """An opened gateway. Any number of processes may open the same folder."""

    def __init__(self, path: Path, schemas: Sequence[Path] = (), profile: str | Path | None = None) -> None:
        if not (path / SETTINGS_FILE).is_file():
            raise SetupError(f"{path} is not a gateway's home. Make one with `ebix-gateway init --home {path}`.")
        self.path = path
        self.settings = load_settings(path / SETTINGS_FILE)
        self.administrator = self.settings.administrator
        self.limits = self.settings.limits
        packages = [*schemas, *(path / package for package in self.settings.schemas)]
        self.schemas = Schemas(*packages) if packages else None
        profile = profile or (self.settings.profile and locate(self.settings.profile, path))
        self.profile = MarketProfile.load(profile) if profile else NO_PROFILE
        self.tables = Tables(Mappings(self.settings.mappings and path / self.settings.mappings))
        self.keys = Keyring(path, self.administrator)
        self.rates = Rates(self.settings.requests_per_second, self.settings.request_burst)
        self.turns = Turns()
        url = database_url(self.settings.database, path)
        if (file := sqlite_file(url)) and not file.is_file():
            raise SetupError(f"The database {file} is missing. Restore it, or correct {path / SETTINGS_FILE}.")
        self.database = Database(url)
        try:
            self.database.migrate(from_nothing=False)
            with self.database.read() as connection:
                known = find_party(connection, self.administrator)
            if known is None or Role.REGISTER_ADMINISTRATOR not in known.roles:
                raise SetupError(f"{self.administrator} is not the register administrator in {self.database.name}.")
        except BaseException:
            self.close()
            raise

    def day_of(self, instant: datetime) -> date:
        return instant.astimezone(self.profile.zone).date()

    def signer(self, party_id: str) -> Signer:
        """The key of the administrator or of a hosted party."""
        return self.keys.signer(party_id)

    def add_party(
        self,
        party_id: str,
        roles: Collection[Role],
        certificates: Sequence[x509.Certificate],
        *,
        name: str | None = None,
        signer: Signer | None = None,
    ) -> str:
        """Returns its token. With `signer`, the party is hosted: the gateway keeps that key and acts for it."""
        _check_id(party_id)
        now = datetime.now(UTC)
        if all(certificate.not_valid_after_utc < now for certificate in certificates):
            raise SetupError(f"The certificate {validity_problem(certificates[0], now)}.")
        with self.database.write() as connection:
            if find_party(connection, party_id):
                raise SetupError(f"{party_id} is already a party of this gateway.")
            token = add_party(
                connection, Party(party_id, name, frozenset(roles), signer is not None), certificates, now
            )
            if signer is not None:
                self.keys.store(party_id, signer)
        return token

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()


def create_home(
    path: Path, administrator: str = DEFAULT_ADMINISTRATOR, database: str | None = None, signer: Signer | None = None
) -> str:
    """Returns the administrator's token."""
    _check_id(administrator)
    url = database_url(database or from_environment("database") or DEFAULT_DATABASE, path)
    made = (path / SETTINGS_FILE, path / KEY_FILE, path / CERTIFICATE_FILE)
    if existing := next((item for item in made if item.exists()), None):
        raise SetupError(f"{existing} already exists, and `init` overwrites nothing.")
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    signer = signer or Signer.generate(administrator, days=_OWN_KEY_DAYS)
    party = Party(administrator, "Register administrator", frozenset([Role.REGISTER_ADMINISTRATOR]), hosted=True)
    try:
        with empty_database(url) as connection:
            signer.save(path / KEY_FILE, path / CERTIFICATE_FILE)
            (path / SETTINGS_FILE).touch(mode=0o600)  # the database's URL may hold a password
            (path / SETTINGS_FILE).write_text(new_settings_file(administrator, database or DEFAULT_DATABASE), "utf-8")
            return add_party(connection, party, [signer.certificate], datetime.now(UTC))
    except BaseException:
        for item in made:
            item.unlink(missing_ok=True)
        raise


@contextmanager
def empty_database(url: URL) -> Iterator[Connection]:
    """The transaction that makes a new gateway's tables. If it fails, nothing is left."""
    if file := sqlite_file(url):
        if file.exists():
            raise SetupError(f"{file} already exists, and is never overwritten.")
        file.touch(mode=0o600)  # it will hold customers' data
    try:
        with closing(Database(url)) as database, database.write() as connection:
            if revision_of(connection) is not None:
                raise SetupError(
                    f"{database.name} already holds a gateway. To serve it from here too, copy that one's home."
                )
            if problem := encoding_problem(connection):
                raise SetupError(f"The database {database.name} {problem}. Create it with ENCODING 'UTF8'.")
            upgrade(connection)
            yield connection
    except ProgrammingError as error:
        raise SetupError(f"The tables cannot be made in {name_of(url)}: {str(error.orig).splitlines()[0]}.") from None
    except BaseException:
        if file:
            file.unlink()
        raise


def _check_id(party_id: str) -> None:
    if problem := party_id_problem(party_id):
        raise SetupError(f"A party's ID is its EIC or GLN. {problem}")
