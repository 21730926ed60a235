"""What a schema allows at one place, read from its XSD text.

This only serves to word findings, never to judge. It follows plain sequences and simple types, which is
what ENTSO-E and ebIX schemas are made of, and answers None for anything else.
"""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from lxml import etree

from ebix_flex.xml.tree import XS, local_name, namespace_of, qualified, text_of

_TYPES = (f"{{{XS}}}complexType", f"{{{XS}}}simpleType")
_LONGEST_DERIVATION = 20


@dataclass(frozen=True)
class Particle:
    tag: str | None  # None for a wildcard
    least: int
    most: int
    declaration: etree._Element

    def admits(self, tag: str) -> bool:
        if self.tag is not None:
            return tag == self.tag
        namespace, own = namespace_of(tag), _target(self.declaration)
        allowed = self.declaration.get("namespace", "##any").split()
        if "##other" in allowed:
            return namespace not in ("", own)
        names = {"##local": "", "##targetNamespace": own}
        return "##any" in allowed or namespace in [names.get(item, item) for item in allowed]


@dataclass
class ValueFacts:
    names: list[str] = field(default_factory=list)  # the type's name, then those of its bases
    builtin: str = ""
    doc: str = ""
    codes: dict[str, str] = field(default_factory=dict)
    facets: dict[str, str] = field(default_factory=dict)
    is_list: bool = False


def _target(node: etree._Element) -> str:
    return node.getroottree().getroot().get("targetNamespace", "")


def _child(node: etree._Element, *names: str) -> etree._Element | None:
    return next(node.iterchildren(*(f"{{{XS}}}{name}" for name in names)), None)


def _documentation(node: etree._Element) -> str:
    return text_of(node.find(f"{{{XS}}}annotation/{{{XS}}}documentation"))


def _resolve(node: etree._Element, name: str) -> str:
    prefix, _, local = name.strip().rpartition(":")
    return qualified(node.nsmap.get(prefix or None, ""), local)


class Outline:
    def __init__(self, documents: Iterable[etree._Element]) -> None:
        self._types: dict[str, etree._Element] = {}
        self._elements: dict[str, etree._Element] = {}
        for root in documents:
            for node in root.iterchildren(*_TYPES, f"{{{XS}}}element"):
                table = self._types if node.tag in _TYPES else self._elements
                table[qualified(_target(root), node.get("name", ""))] = node
        self._particles: dict[etree._Element, list[Particle] | None] = {}

    def particles(self, element: etree._Element) -> list[Particle] | None:
        """The children that `element` takes, in order."""
        declaration = self._declaration(element)
        return None if declaration is None else self._particles_of(declaration)

    def attributes(self, element: etree._Element) -> dict[str, etree._Element]:
        declaration = self._declaration(element)
        return {
            attribute.get("name", ""): attribute
            for part in self._derivation(None if declaration is None else self._type_of(declaration))
            for attribute in part.iterchildren(f"{{{XS}}}attribute")
        }

    def value(self, element: etree._Element, attribute: str | None = None) -> ValueFacts | None:
        declaration = self.attributes(element).get(attribute) if attribute else self._declaration(element)
        if declaration is None:
            return None
        facts = ValueFacts()
        self._gather(declaration, "type", facts, 0)
        if (fixed := declaration.get("fixed")) is not None:
            facts.codes = {fixed: ""}
        return facts

    def _declaration(self, element: etree._Element) -> etree._Element | None:
        parent = element.getparent()
        if parent is None:
            return self._elements.get(str(element.tag))
        above = self._declaration(parent)
        if above is None:
            return None
        for part in self._derivation(self._type_of(above)):
            for node in part.iter(f"{{{XS}}}element"):
                tag, declaration = self._named(node)
                if tag == element.tag and self._owner(node) is self._owner(part):
                    return declaration
        return None

    @staticmethod
    def _owner(node: etree._Element) -> etree._Element | None:
        return node if node.tag in _TYPES else next(node.iterancestors(*_TYPES), None)

    def _named(self, node: etree._Element) -> tuple[str, etree._Element]:
        if reference := node.get("ref"):
            tag = _resolve(node, reference)
            return tag, self._elements.get(tag, node)
        form = node.get("form") or node.getroottree().getroot().get("elementFormDefault")
        return qualified(_target(node) if form == "qualified" else "", node.get("name", "")), node

    def _lookup(self, node: etree._Element, name: str) -> etree._Element | None:
        tag = _resolve(node, name)
        # A schema without a namespace takes on that of the schema which includes it.
        return self._types.get(tag, self._types.get(local_name(tag)) if namespace_of(tag) != XS else None)

    def _type_of(self, declaration: etree._Element) -> etree._Element | None:
        name = declaration.get("type")
        return self._lookup(declaration, name) if name else _child(declaration, "complexType", "simpleType")

    def _derivation(self, node: etree._Element | None) -> Iterator[etree._Element]:
        """The nodes that hold a complex type's particles and attributes, its own first."""
        for _ in range(_LONGEST_DERIVATION):
            if node is None:
                return
            content = _child(node, "simpleContent", "complexContent")
            step = None if content is None else _child(content, "extension", "restriction")
            yield node if step is None else step
            node = None if step is None else self._lookup(step, step.get("base", ""))

    def _particles_of(self, declaration: etree._Element) -> list[Particle] | None:
        if declaration not in self._particles:
            self._particles[declaration] = self._read_particles(declaration)
        return self._particles[declaration]

    def _read_particles(self, declaration: etree._Element) -> list[Particle] | None:
        parts = list(self._derivation(self._type_of(declaration)))
        sequence = _child(parts[0], "sequence") if len(parts) == 1 else None
        if sequence is None or sequence.get("minOccurs", "1") != "1" or sequence.get("maxOccurs", "1") != "1":
            return None
        particles = []
        for node in sequence.iterchildren(etree.Element):
            kind, most = local_name(node), node.get("maxOccurs", "1")
            if kind == "annotation":
                continue
            if kind not in ("element", "any"):
                return None
            tag, found = self._named(node) if kind == "element" else (None, node)
            if node.get("ref") and any(head.get("substitutionGroup") for head in self._elements.values()):
                return None
            limit = sys.maxsize if most == "unbounded" else int(most)
            particles.append(Particle(tag, int(node.get("minOccurs", "1")), limit, found))
        return particles if len({particle.tag for particle in particles}) == len(particles) else None

    def _gather(self, holder: etree._Element, reference: str, facts: ValueFacts, depth: int) -> None:
        """Follows the types that `holder` names in `reference` or holds inline."""
        nodes = list(holder.iterchildren(*_TYPES))
        for name in holder.get(reference, "").split():
            if namespace_of(_resolve(holder, name)) == XS:
                facts.builtin = facts.builtin or name.rpartition(":")[2]
            elif (found := self._lookup(holder, name)) is not None:
                nodes.append(found)
        for node in nodes if depth < _LONGEST_DERIVATION else ():
            facts.names += filter(None, [node.get("name")])
            if node.tag == _TYPES[1]:
                facts.doc = facts.doc or _documentation(node)
            content = _child(node, "simpleContent")
            step = _child(node if content is None else content, "restriction", "extension", "union", "list")
            if step is not None:
                self._gather_step(step, facts, depth)

    def _gather_step(self, step: etree._Element, facts: ValueFacts, depth: int) -> None:
        codes = {}
        for facet in step.iterchildren(etree.Element):
            if (value := facet.get("value")) is None:
                continue
            if local_name(facet) == "enumeration":
                codes[value] = _documentation(facet)
            else:
                facts.facets.setdefault(local_name(facet), value)
        kind = local_name(step)
        facts.is_list = facts.is_list or kind == "list"
        earlier = dict(facts.codes)
        self._gather(step, {"union": "memberTypes", "list": "itemType"}.get(kind, "base"), facts, depth + 1)
        if codes:  # a restriction narrows its base's codes
            facts.codes = earlier | codes
