"""Tell map formats apart by how a file begins, without importing the libraries that read them."""

import re
from pathlib import Path

from ladenroute.readers.files import first_content, is_geodatabase, members_of
from ladenroute.readers.text import marked_encoding

ZIP, GEOPACKAGE, SHAPEFILE, PARQUET = "PK\3\4", "SQLite format 3", "\0\0'\n", "PAR1\x15"
GEODATABASE = "\0gdb"  # A folder has no bytes of its own.

_OPENING_BYTES = 2**16
_COMMENT = re.compile(r"<!--.*?(?:-->|$)", re.DOTALL)
_ELEMENT = re.compile(r"<(?:\w+:)?(\w+)[\s>/]")
_JSON_CONTENT = re.compile(r'"(elements|features|arcs|objects|coordinates)"\s*:')
_ROUTE_OR_MAP = re.compile(r'"(?:(steps|rounds|lower_bound)|features|arcs|objects)"\s*:')


def opening_of(path: Path) -> str:
    """The first bytes as text, one character each unless they are in UTF-16 or 32.

    For a zip file, its signature and the names of its members.
    """
    if is_geodatabase(path):
        return GEODATABASE
    content = first_content(path, _OPENING_BYTES)
    if content.startswith(ZIP.encode()):
        return "\n".join([ZIP, *members_of(path)])
    wide = marked_encoding(content) != "utf-8" and not content.startswith(b"\0\0")
    text = content.decode(marked_encoding(content) if wide else "latin-1", errors="replace")
    return text.lstrip("\xef\xbb\xbf\ufeff")


def is_workbook(opening: str) -> bool:
    return opening.startswith(ZIP) and "\nxl/workbook.xml" in opening


def is_pbf(opening: str) -> bool:
    return "OSMHeader" in opening[:16]


def is_osm(opening: str) -> bool:
    return is_pbf(opening) or root_of(opening) == "osm"


def is_overpass_json(opening: str) -> bool:
    first = _JSON_CONTENT.search(opening) if is_json(opening) else None
    return first is not None and first[1] == "elements"


def is_route(opening: str) -> bool:
    """Whether it may be a saved plan, which is JSON that does not open as a map does."""
    first = _ROUTE_OR_MAP.search(opening) if is_json(opening) else None
    return is_json(opening) and (first is None or first[1] is not None)


def is_graphml(opening: str) -> bool:
    return root_of(opening) == "graphml"


def is_kml(opening: str) -> bool:
    return root_of(opening) in ("kml", "Document", "Folder", "Placemark")


def is_json(opening: str) -> bool:
    """An object or a list of them. Comments above it are left for the parser to point at."""
    return bool(re.match(r"(?:\s*+(?://|```)[^\n]*+)*+\s*+(\[\s*+)?\{", opening))


def is_gis(opening: str) -> bool:
    is_binary = opening.startswith((ZIP, GEOPACKAGE, SHAPEFILE, PARQUET, GEODATABASE))
    return is_binary or is_json(opening) or is_kml(opening)


def root_of(opening: str) -> str | None:
    """The name of the first element, if it is XML."""
    first = _ELEMENT.search(_COMMENT.sub("", opening)) if opening.lstrip().startswith("<") else None
    return first[1] if first else None
