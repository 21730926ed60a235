"""Someone at the console, with a cookie jar and no scripts: they follow links and fill in the forms on a page."""

from functools import cached_property

import httpx
from lxml import html

from ebix_gateway.console.pages.sign_in import LIFETIME
from ebix_gateway.store import sessions
from ebix_gateway.store.parties import change_party
from tests.gateway.harness import key_of


def host(gateway, party):
    gateway.home.keys.store(party, key_of(party))
    with gateway.home.database.write() as connection:
        change_party(connection, party, hosted=True)


class Page:
    def __init__(self, visitor, response):
        self.visitor, self.response, self.status = visitor, response, response.status_code
        self.path = response.url.path.removeprefix("/console")

    @cached_property
    def tree(self):
        return html.fromstring(self.response.text)

    def texts(self, xpath):
        return [" ".join(" ".join(node.itertext()).split()) for node in self.tree.xpath(xpath)]

    @property
    def text(self):
        return self.texts("//main")[0]

    @property
    def names(self):
        """The first cell of each row."""
        return self.texts("//tbody/tr/td[1]")

    def link(self, text):
        return next(iter(self.tree.xpath("//main//a[contains(., $text)]/@href", text=text)), None)

    def follow(self, text):
        return Page(self.visitor, self.visitor.http.get(self.link(text)))

    def fields(self, button):
        return dict(self.tree.xpath("//form[.//button[contains(., $text)]]", text=button)[0].form_values())

    def press(self, text, values=None, file=None):
        [button] = self.tree.xpath("//button[contains(., $text)]", text=text)
        own = {button.get("name"): button.get("value")} if button.get("name") else {}
        action = button.get("formaction") or next(button.iterancestors("form")).action
        return self.visitor.post(action.partition("/console")[2], self.fields(text) | own | (values or {}), file)


class Visitor:
    def __init__(self, gateway):
        self.gateway = gateway
        transport = gateway.http._transport  # a new one would load certificates
        self.http = httpx.Client(base_url=gateway.url, transport=transport, follow_redirects=True, timeout=60)

    def get(self, path, **query):
        return Page(self, self.http.get(f"/console{path}", params=query or None))

    def post(self, path, fields, file=None, **headers):
        parts = {name: (None, value.encode()) for name, value in fields.items()} | ({"file": file} if file else {})
        return Page(self, self.http.post(f"/console{path}", files=parts, headers=headers))

    def sign_in(self, party):
        """Without the form, which has tests of its own."""
        with self.gateway.home.database.write() as connection:
            secret = sessions.begin(connection, "session", sessions.grant_for(connection, party), LIFETIME)
        self.http.cookies.set("ebix-console", secret, "127.0.0.1", "/console/")
        return self

    @cached_property
    def csrf(self):
        return self.get("/send").fields("Sign out")["csrf"]

    @property
    def is_signed_in(self):
        return self.get("/send").path == "/send"

    def walk(self, path, onward, **query):
        """Every page of a list."""
        pages = [self.get(path, **query)]
        while pages[-1].link(onward):
            pages.append(pages[-1].follow(onward))
        return pages
