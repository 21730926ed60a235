"""A gateway's home folder: its settings, its keys and its database."""

import json
from collections.abc import Collection, Sequence
from datetime import UTC, date, datetime
from pathlib import Path
from types import TracebackType
from typing import Self

from cryptography import x509

from ebix_flex.identifiers import party_id_problem, with_eic_check
from ebix_flex.mappings import Mappings, Tables
from ebix_flex.roles import Role
from ebix_flex.signing.keys import Signer, validity_problem
from ebix_flex.validation.profile import NO_PROFILE, MarketProfile
from ebix_flex.xml.schemas import Schemas
from ebix_gateway.errors import SetupError
from ebix_gateway.settings import TEMPLATE, Settings, load_settings
from ebix_gateway.store.database import Database, sqlite_path
from ebix_gateway.store.parties import Party, add_party, find_party

SETTINGS_FILE, KEY_FILE, CERTIFICATE_FILE = "gateway.toml", "gateway.key", "gateway.crt"
DEFAULT_ADMINISTRATOR = with_eic_check("99X-FLEXREG----")
_OWN_KEY_DAYS = 3650


class Home:
    """An opened gateway. Any number of processes may open the same folder."""

    def __init__(self, path: Path, schemas: Sequence[Path] = (), profile: Path | None = None) -> None:
        if not (path / SETTINGS_FILE).is_file():
            raise SetupError(f"{path} is not a gateway's home. Make one with `ebix-gateway init --home {path}`.")
        self.path = path
        self.settings = load_settings(path / SETTINGS_FILE)
        self.administrator = self.settings.administrator
        self.limits = self.settings.limits
        packages = [*schemas, *(path / package for package in self.settings.schemas)]
        self.schemas = Schemas(*packages) if packages else None
        profile = profile or (self.settings.profile and path / self.settings.profile)
        self.profile = MarketProfile.load(profile) if profile else NO_PROFILE
        self.tables = Tables(Mappings(self.settings.mappings and path / self.settings.mappings))
        self._signers: dict[str, Signer] = {}
        file = sqlite_path(self.settings.database, path)
        if not file.is_file():  # never start afresh in silence
            raise SetupError(f"The database {file} is missing. Restore it, or correct {path / SETTINGS_FILE}.")
        self.database = Database(file)
        try:
            self.database.migrate()
            with self.database.read() as connection:
                known = find_party(connection, self.administrator)
            if known is None or Role.REGISTER_ADMINISTRATOR not in known.roles:
                raise SetupError(f"{self.administrator} is not the register administrator in {file}.")
        except BaseException:
            self.close()
            raise

    def day_of(self, instant: datetime) -> date:
        return instant.astimezone(self.profile.zone).date()

    def signer(self, party_id: str) -> Signer:
        """The key of the administrator or of a hosted party."""
        if party_id not in self._signers:
            self._signers[party_id] = Signer.load(*self._key_files(party_id))
        return self._signers[party_id]

    def _key_files(self, party_id: str) -> tuple[Path, Path]:
        if party_id == self.administrator:
            return self.path / KEY_FILE, self.path / CERTIFICATE_FILE
        return self.path / "hosted" / f"{party_id}.key", self.path / "hosted" / f"{party_id}.crt"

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
                (self.path / "hosted").mkdir(mode=0o700, exist_ok=True)
                signer.save(*self._key_files(party_id))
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
    database = database or Settings.model_fields["database"].default
    file = sqlite_path(database, path)
    made = (path / SETTINGS_FILE, path / KEY_FILE, path / CERTIFICATE_FILE, file)
    if existing := next((item for item in made if item.exists()), None):
        raise SetupError(f"{existing} already exists, and `init` overwrites nothing.")
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    file.touch(mode=0o600)  # it will hold customers' data
    store = Database(file)
    try:
        signer = signer or Signer.generate(administrator, days=_OWN_KEY_DAYS)
        signer.save(path / KEY_FILE, path / CERTIFICATE_FILE)
        store.migrate()
        party = Party(administrator, "Register administrator", frozenset([Role.REGISTER_ADMINISTRATOR]), hosted=True)
        with store.write() as connection:
            token = add_party(connection, party, [signer.certificate], datetime.now(UTC))
        settings = TEMPLATE.format(
            administrator=json.dumps(administrator), database=json.dumps(database, ensure_ascii=False)
        )
        (path / SETTINGS_FILE).write_text(settings, "utf-8")
    except BaseException:
        for item in made:
            item.unlink(missing_ok=True)
        raise
    finally:
        store.close()
    return token


def _check_id(party_id: str) -> None:
    if problem := party_id_problem(party_id):
        raise SetupError(f"A party's ID is its EIC or GLN. {problem}")
