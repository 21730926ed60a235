"""Our own gateway with the kit's parties, and an administrator for it."""

from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from sqlalchemy import delete

from ebix_flex import MarketProfile
from ebix_flex.conformance.participants import Cast
from ebix_flex.conformance.samples.kit import all_parties
from ebix_flex.conformance.samples.steps import Administer, Wait
from ebix_flex.conformance.transports import MadesWire, RestWire
from ebix_gateway.handling.timers import run_due
from ebix_gateway.market.coordination.queries import store_priority
from ebix_gateway.store.certificates import add_certificates, revoke
from ebix_gateway.store.parties import change_party
from ebix_gateway.store.tables import certificates
from tests.gateway.harness import ADMINISTRATOR, Gateway, clock_at, key_of

CHANGES = {
    "disable": {"disabled": True},
    "cap-at-100-bytes": {"max_bytes": 100},
    "host": {"hosted": True},
    "store-at-most-100-bytes": {"quota": 100},
}


def expired(signer):
    own, start = signer.certificate, datetime(2020, 1, 1, tzinfo=UTC)
    builder = x509.CertificateBuilder(own.issuer, own.subject, own.public_key(), 1, start, start + timedelta(days=1))
    return builder.sign(signer.key, hashes.SHA256())


class Administrator:
    def __init__(self, gateway):
        self.gateway, self.home = gateway, gateway.home

    @contextmanager
    def prepared_for(self, scenario):
        with ExitStack() as self.afterwards:
            if any(isinstance(step, Administer | Wait) for step in scenario.steps):
                self.afterwards.enter_context(self.gateway.undoing())
            if scenario.profile:
                self.afterwards.callback(setattr, self.home, "profile", self.home.profile)
                (path := self.gateway.path / "profile.toml").write_text(scenario.profile)
                self.home.profile = MarketProfile.load(path)
            yield

    def perform(self, step):
        if isinstance(step, Wait):
            self.afterwards.enter_context(clock_at(step.until))
            run_due(self.home)
            return
        key, now = key_of(step.party), datetime.now(UTC)
        with self.home.database.write() as connection:
            if step.action == "revoke-certificate":
                revoke(connection, step.party, key.certificate, now)
            elif step.action == "expire-certificate":
                connection.execute(delete(certificates).filter_by(party_id=step.party))
                add_certificates(connection, step.party, [expired(key)], now)
            elif step.action.startswith("give-priority-"):
                store_priority(connection, step.party, "", int(step.action[-1]))
            else:
                change_party(connection, step.party, **CHANGES[step.action])
        if step.action == "host":
            self.home.keys.store(step.party, key)


@pytest.fixture(scope="package")
def ours(tmp_path_factory):
    with Gateway(tmp_path_factory.mktemp("home")) as gateway:
        gateway.cast = Cast(tmp_path_factory.mktemp("keys"))
        for party, role in all_parties().values():
            if party not in gateway.tokens:
                gateway.add_party(party, role)
            key_of(party).save(gateway.cast.file(party, "key"), gateway.cast.file(party, "crt"))
            gateway.cast.file(party, "token").write_text(gateway.tokens[party])
        gateway.administrator = Administrator(gateway)
        yield gateway


@pytest.fixture(scope="package")
def wires(ours):
    given = ours.url, ours.cast, [key_of(ADMINISTRATOR).certificate]
    with closing(RestWire(*given)) as rest, closing(MadesWire(*given)) as mades:
        yield {"rest": rest, "mades": mades}
