"""The one place where a document's bytes become a tree. It never fetches or expands anything."""

import codecs
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import IO, TypeAlias

from lxml import etree

from ebix_flex.wording import printable, quote, shorten

Source: TypeAlias = bytes | bytearray | memoryview | str | os.PathLike[str]

DEEPEST_SUPPORTED = 1000  # libxml2 itself stops at 2048 levels, and XPath recurses once per step

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\x00", "utf-16-le"),
    (b"\x00<", "utf-16-be"),
)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([A-Za-z][\w.-]*)["']""")
_ENTITY_DECLARATION = re.compile(r"<!DOCTYPE[^\[>]*\[.*?<!ENTITY", re.DOTALL)
_CR_AFTER_TAG = re.compile(rb">[ \t]*\r(?!\n)")
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_OFFICE_PARTS = (b"[Content_Types].xml", b"_rels/", b"docProps/", b"xl/", b"mimetype")
_OTHER_PACKINGS = {
    b"\x1f\x8b": "gzip",
    b"BZh91AY": "bzip2",
    b"\xfd7zXZ\x00": "xz",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"Rar!\x1a\x07": "RAR",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one document may cost. Larger or deeper input is refused; further findings are left out."""

    max_bytes: int = 50_000_000
    max_depth: int = 100
    max_findings: int = 200

    def __post_init__(self) -> None:
        if min(self.max_bytes, self.max_depth, self.max_findings) < 1:
            raise ValueError("every limit must be at least 1")
        if self.max_depth > DEEPEST_SUPPORTED:
            raise ValueError(f"max_depth can be at most {DEEPEST_SUPPORTED}")


DEFAULT_LIMITS = Limits()
UNLIMITED = Limits(max_bytes=2**62, max_depth=DEEPEST_SUPPORTED)  # for what was made here or already let in


class XmlError(Exception):
    """Bytes that cannot be taken as XML. Validation turns this into a finding under `rule`."""

    def __init__(self, rule: str, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.rule, self.message, self.line = rule, message, line


class SourceParser(etree.XMLParser):
    """A tree keeps its parser, and so the source in which `lines` can count."""

    source = b""
    rewritten = False
    lines: dict[etree._Element, int] | None = None


def read_stream(stream: IO[bytes], limits: Limits) -> bytes:
    """Stops just past the limit: enough to tell that the input is too large."""
    chunks, size = [], 0
    while size <= limits.max_bytes and (chunk := stream.read(1 << 20)):
        chunks.append(chunk)
        size += len(chunk)
    return b"".join(chunks)


def read_source(source: Source, limits: Limits) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and source.lstrip("\ufeff \t\r\n").startswith("<"):
        raise TypeError("a str is taken as a path; pass the document itself as bytes")
    with open(source, "rb") as stream:
        size = os.fstat(stream.fileno()).st_size
        return stream.read() if 0 < size <= limits.max_bytes else read_stream(stream, limits)


def too_large(limits: Limits) -> XmlError:
    return XmlError(
        "xml.too-large",
        f"The document is larger than the limit of {limits.max_bytes:,} bytes. Split it, or raise the max-bytes limit.",
    )


def parse_xml(
    data: bytes, limits: Limits = DEFAULT_LIMITS, *, verbatim: bool = False, any_depth: bool = False
) -> etree._Element:
    """The root element. Comments and processing instructions are dropped unless `verbatim`.

    With `any_depth`, the caller sees to `refuse_too_deep`.
    """
    if len(data) > limits.max_bytes:
        raise too_large(limits)
    parser = SourceParser(
        resolve_entities=False,
        load_dtd=False,  # collect_ids=False would undo this: libxml2 keeps both in one field
        no_network=True,
        huge_tree=True,  # our own limits apply in place of libxml2's
        remove_comments=not verbatim,
        remove_pis=not verbatim,
    )
    parser.source = data = _with_line_feeds(data)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise explain(error, data, limits) from None
    refuse_entities(root, parser.error_log, data)
    if not any_depth:
        refuse_too_deep(root, limits)
    return root


def _with_line_feeds(data: bytes) -> bytes:
    """XML reads a lone CR as LF, but libxml2 counts no line for it. A file's start shows how its lines end."""
    if not _CR_AFTER_TAG.search(data, 0, 4096) or marked_encoding(data) not in (None, "utf-8-sig"):
        return data
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def refuse_too_deep(root: etree._Element, limits: Limits) -> None:
    if too_deep := _below_depth(limits.max_depth)(root):
        raise _too_deep(limits, too_deep[0].sourceline)


def decode(data: bytes) -> str:
    """The document as text, for showing its lines. Never fails."""
    data = _with_line_feeds(data)
    try:
        return data.decode(_encoding(data), "replace")
    except (LookupError, UnicodeError):
        return data.decode("utf-8", "replace")


def is_zip(data: bytes) -> bool:
    return data.startswith(_ZIP_STARTS)


def is_office_file(data: bytes) -> bool:
    """A workbook is a ZIP file too. The name of its first part gives it away."""
    return is_zip(data) and data.startswith(_OFFICE_PARTS, 30)


def packing_problem(data: bytes) -> XmlError | None:
    """If the first bytes show a packed file, which has no lines to show."""
    if is_office_file(data):
        return XmlError("xml.malformed", "This is a workbook or another office file, not XML.")
    if is_zip(data):
        return XmlError("xml.malformed", "This is a ZIP archive, not XML. Unpack it, and take one document at a time.")
    packing = next((name for start, name in _OTHER_PACKINGS.items() if data.startswith(start)), None)
    if packing := packing or ("tar" if data.startswith((b"ustar\x00", b"ustar  \x00"), 257) else None):
        return XmlError("xml.malformed", f"This file is packed with {packing}. Unpack it first.")
    return None


def marked_encoding(data: bytes) -> str | None:
    """The encoding that the first bytes give away, if they do."""
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _encoding(data: bytes) -> str:
    if marked := marked_encoding(data):
        return marked
    declared = declared_encoding(data)
    return "utf-8" if declared.upper().startswith(("UTF-16", "UTF-32")) else declared


def declared_encoding(data: bytes) -> str:
    declared = _DECLARED_ENCODING.match(data[:200])
    return declared[1].decode() if declared else "UTF-8"


@lru_cache
def _below_depth(depth: int) -> etree.XPath:
    return etree.XPath("/*" * (depth + 1))


def _too_deep(limits: Limits, line: int | None) -> XmlError:
    return XmlError(
        "xml.too-deep",
        f"Elements are nested more than {limits.max_depth} levels deep. "
        "Flatten the document, or raise the max-depth limit.",
        line,
    )


def _entities(data: bytes) -> XmlError:
    head = decode(data[:100_000])
    return XmlError(
        "xml.entity",
        "The DOCTYPE declares entities or attribute defaults, which can change a document unseen and are "
        "never accepted. Remove the DOCTYPE and write the values out.",
        head.count("\n", 0, max(head.find("<!DOCTYPE"), 0)) + 1,
    )


def refuse_entities(root: etree._Element, log: Iterable[etree._LogEntry], data: bytes) -> None:
    dtd = root.getroottree().docinfo.internalDTD
    if dtd is None:
        return
    # lxml lists attribute declarations only under a declared element, so look at the text. Where that shows no
    # DOCTYPE, Python does not know the encoding.
    text = decode(data)
    if any(True for _ in dtd.iterentities()) or "<!ATTLIST" in text or "<!DOCTYPE" not in text:
        raise _entities(data)
    # With an external DTD, which we do not read, an unknown entity is a mere warning to libxml2.
    for entry in log:
        if entry.type_name.endswith("UNDECLARED_ENTITY"):
            raise XmlError("xml.entity", f"{entry.message.strip()}. Write the character itself.", entry.line)


def explain(error: etree.XMLSyntaxError, data: bytes, limits: Limits) -> XmlError:
    if packed := packing_problem(data):
        return packed
    head = decode(data[:100_000])
    line = error.lineno or None
    reason = re.sub(r",? line \d+, column \d+$", "", error.msg or "").strip()
    if not head.strip("\ufeff \t\r\n") and len(data) <= 100_000:
        return XmlError("xml.empty", "The document is empty.", 1)
    if _ENTITY_DECLARATION.match(head, max(head.find("<!DOCTYPE"), 0)):
        return _entities(data)
    if "Excessive depth" in reason:
        return _too_deep(limits, line)
    if not head.lstrip().startswith("<"):
        return XmlError("xml.malformed", f"This is not XML: it starts with {quote(head.strip(), 30)}.", 1)
    if problem := _encoding_problem(error, data):
        return problem
    return XmlError("xml.malformed", f"The XML is not well-formed: {_reword(reason)}", line)


def _encoding_problem(error: etree.XMLSyntaxError, data: bytes) -> XmlError | None:
    declared = declared_encoding(data)
    if marked_encoding(data) is None and declared.upper().startswith(("UTF-16", "UTF-32")):
        fix = 'Write encoding="UTF-8" if that is what it is.'
        return XmlError("xml.encoding", f"The file says {declared} but was not saved that way. {fix}", 1)
    if error.code == etree.ErrorTypes.ERR_UNSUPPORTED_ENCODING:
        return XmlError("xml.encoding", f"The encoding {quote(declared)} is unknown. Save it as UTF-8.", 1)
    try:
        data.decode(_encoding(data))
    except UnicodeDecodeError as bad:
        return XmlError(
            "xml.encoding",
            f"Byte 0x{bad.object[bad.start]:02X} is not valid {bad.encoding.upper()}. Save the file as "
            'UTF-8, or name its real encoding in the first line, such as encoding="windows-1252".',
            decode(data[: bad.start]).count("\n") + 1,
        )
    except (LookupError, UnicodeError):
        pass
    return None


_REWORDINGS = (
    (
        r"Opening and ending tag mismatch: (\S+) line (\d+) and (\S+)",
        r"<\1>, opened on line \2, is closed by </\3>.",
    ),
    (r"Premature end of data in tag (\S+) line (\d+)", r"it ends inside <\1>, opened on line \2. Cut off?"),
    (r"xmlParseEntityRef: no name|EntityRef: expecting ';'", "write an '&' in text as '&amp;'."),
    (r"StartTag: invalid element name", "a tag has no valid name. Write a '<' in text as '&lt;'."),
    (r"Entity '(.*)' not defined", r"'&\1;' is not defined in XML. Write the character itself."),
    (
        r"XML or text declaration not at start of entity|XML declaration allowed only at the start.*",
        "nothing may come before '<?xml', not even a space or an empty line.",
    ),
    (r"(?:PCDATA invalid Char|xmlParseCharRef: invalid xmlChar) value (\d+)", r"XML cannot hold character number \1."),
    (r"Extra content at the end of the document", "there is more after the root element's end tag."),
)


def _reword(reason: str) -> str:
    reason = printable(shorten(reason, 300))
    for pattern, template in _REWORDINGS:
        if match := re.fullmatch(pattern, reason):
            return match.expand(template)
    return f"{reason.rstrip('.')}."


RULE_KEYS = {
    "Reading": """
    xml.empty error A94
    The document is empty.
    Check the step that wrote the file.

    xml.malformed error A94
    The document is not well-formed XML.
    Nothing else can be checked until this is fixed. Write XML with a library, not by joining text.

    xml.encoding error A94
    The bytes do not fit the declared encoding.
    Save the file as UTF-8, or declare the encoding that it really has.

    xml.entity error A94
    The document declares or uses entities, or declares attribute defaults.
    Write the values out. A DOCTYPE that only names an external DTD is accepted, and never fetched.

    xml.too-large error A94
    The document, or what a ZIP archive unpacks to, is over the size limit, or has too many series or records.
    Split it, or raise the limit (50 MB unless configured; a gateway's message names its limit).

    xml.too-deep error A94
    Elements are nested deeper than the depth limit.
    Flatten the document, or raise the limit (100 levels unless configured).
    """,
}
