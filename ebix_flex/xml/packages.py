"""XSD packages: folders and ZIP files of schemas, and the files that one schema needs from them."""

import os
import posixpath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from lxml import etree

from ebix_flex.errors import UnusableFile
from ebix_flex.wording import printable
from ebix_flex.xml.tree import XS, qualified

MAX_UNPACKED_BYTES = 200_000_000

_REFERENCES = tuple(f"{{{XS}}}{name}" for name in ("import", "include", "redefine", "override"))


class BrokenSchema(Exception):
    """One schema cannot be loaded. The others still can."""


@dataclass(frozen=True, eq=False)
class SchemaFile:
    package: str
    name: str  # its POSIX path within the package
    data: bytes
    namespace: str
    roots: tuple[str, ...]  # qualified names of its global elements

    def __str__(self) -> str:
        return printable(f"{self.package}/{self.name}")


def parse_schema(data: bytes) -> etree._Element:
    # W3C's own schemas declare internal entities, so those are expanded here, unlike in documents.
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True)
    return etree.fromstring(data, parser)


def read_package(path: str | os.PathLike[str]) -> tuple[list[SchemaFile], list[str]]:
    """The package's schemas, and a line for each file that is not one."""
    files, problems = [], []
    package = Path(path)
    for name, data in _members(package):
        try:
            if isinstance(data, Exception):
                raise data
            root = parse_schema(data)
            if root.tag != f"{{{XS}}}schema":
                raise ValueError("its root is not xs:schema")
        except Exception as error:  # a damaged archive raises whatever its decompressor does
            problems.append(printable(f"{package / name} is not a readable XSD: {error}"))
            continue
        namespace = root.get("targetNamespace", "")
        roots = tuple(qualified(namespace, e.get("name", "")) for e in root.iterchildren(f"{{{XS}}}element"))
        home = package.parent if package.suffix.lower() == ".xsd" and package.is_file() else package
        files.append(SchemaFile(str(home), name, data, namespace, roots))
    if not files and not problems:
        raise UnusableFile(f"{package} holds no .xsd file.")
    return files, problems


def _members(package: Path) -> Iterator[tuple[str, bytes | Exception]]:
    if package.is_dir():
        paths = sorted(path for path in package.rglob("*") if _is_schema_name(path.name) and not path.is_dir())
        for path in paths:
            yield path.relative_to(package).as_posix(), _read(path)
    elif not package.exists():
        raise UnusableFile(f"The schema package {package} does not exist.")
    elif package.suffix.lower() == ".xsd":
        yield package.name, _read(package)
    else:
        yield from _archive_members(package)


def _read(path: Path) -> bytes | Exception:
    try:
        return path.read_bytes()
    except OSError as error:
        return error


def _archive_members(package: Path) -> Iterator[tuple[str, bytes | Exception]]:
    import zipfile

    try:
        archive = zipfile.ZipFile(package)
    except (zipfile.BadZipFile, OSError) as error:
        raise UnusableFile(f"{package} is neither a folder nor a readable ZIP file: {error}.") from None
    with archive:
        members = {info.filename.replace("\\", "/"): info for info in archive.infolist()}
        names = sorted(name for name in members if _is_schema_name(posixpath.basename(name)))
        if sum(members[name].file_size for name in names) > MAX_UNPACKED_BYTES:
            raise UnusableFile(f"{package} unpacks to more than {MAX_UNPACKED_BYTES:,} bytes of schemas.")
        for name in names:
            try:
                yield name, archive.read(members[name])
            except Exception as error:
                yield name, error


def _is_schema_name(name: str) -> bool:
    return name.lower().endswith(".xsd") and not name.startswith("._")  # not macOS's resource forks


@dataclass(frozen=True)
class Closure:
    """A schema and all that it needs, under new local names. Nothing in it points outside."""

    documents: dict[str, etree._Element]  # the first is the schema itself
    origins: dict[str, SchemaFile]
    missing: list[str]


def closure(start: SchemaFile, files: Sequence[SchemaFile]) -> Closure:
    names = {start: "part-0.xsd"}
    documents: dict[str, etree._Element] = {}
    imports: dict[str, list[etree._Element]] = {}
    missing = []
    queue = [start]
    for file in queue:
        documents[names[file]] = root = parse_schema(file.data)
        for node in root.iter(etree.Element):
            node.attrib.pop("{http://www.w3.org/XML/1998/namespace}base", None)
        for reference in list(root.iterchildren(*_REFERENCES)):
            is_import = reference.tag == _REFERENCES[0]
            location = reference.attrib.pop("schemaLocation", "")
            namespace = reference.get("namespace", "") if is_import else file.namespace
            target = _locate(location, namespace, is_import, file, files)
            if target is None:
                missing.append(location or namespace)
                if not is_import:
                    raise BrokenSchema(missing_message([location]))
                continue
            if target not in names:
                names[target] = f"part-{len(names)}.xsd"
                queue.append(target)
            reference.set("schemaLocation", names[target])
            if is_import and namespace != start.namespace:
                imports.setdefault(namespace, []).append(reference)
    for namespace, references in imports.items():
        _merge_imports(namespace, references, documents)
    return Closure(documents, {name: file for file, name in names.items()}, list(dict.fromkeys(missing)))


def missing_message(locations: Sequence[str]) -> str:
    return printable(
        f"it needs {', '.join(locations[:3])}, which is in none of the schema packages. "
        "Nothing is fetched, so add the package that holds it."
    )


def _merge_imports(namespace: str, references: list[etree._Element], documents: dict[str, etree._Element]) -> None:
    """libxml2 reads only a namespace's first import, and ebIX packages import theirs once per code list."""
    locations = list(dict.fromkeys(reference.attrib["schemaLocation"] for reference in references))
    contents = {etree.tostring(documents[location]): location for location in locations} if locations[1:] else {}
    if not contents:
        return
    merged = etree.Element(f"{{{XS}}}schema", {"targetNamespace": namespace} if namespace else {})
    for location in contents.values():
        etree.SubElement(merged, f"{{{XS}}}include", schemaLocation=location)
    name = f"merged-{len(documents)}.xsd"
    documents[name] = merged
    for reference in references:
        reference.set("schemaLocation", name)


def _locate(
    location: str, namespace: str, is_import: bool, origin: SchemaFile, files: Sequence[SchemaFile]
) -> SchemaFile | None:
    """By relative path, else by file name, else (for an import) as the only file name of its namespace."""
    location = unquote(location).replace("\\", "/")
    path = posixpath.normpath(posixpath.join(posixpath.dirname(origin.name), location))
    fitting = [file for file in files if file.namespace == namespace or not (is_import or file.namespace)]
    fitting.sort(key=lambda file: (file.package != origin.package, -_shared_folders(file.name, origin.name)))
    for file in fitting:
        if file.package == origin.package and file.name == path:
            return file
    for file in fitting:
        if file is not origin and _file_name(file.name) == _file_name(location):
            return file
    if is_import and len({_file_name(file.name) for file in fitting}) == 1:
        return fitting[0]
    return None


def _file_name(path: str) -> str:
    return posixpath.basename(path).lower()


def _shared_folders(one: str, other: str) -> int:
    return len(set(PurePosixPath(one).parents) & set(PurePosixPath(other).parents))
