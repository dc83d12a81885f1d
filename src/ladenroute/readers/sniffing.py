"""Tell map formats apart by how a file begins, without importing the libraries that read them."""

import re
import zipfile
from pathlib import Path

from ladenroute.model.errors import InputError
from ladenroute.readers.files import first_bytes
from ladenroute.readers.text import marked_encoding

_OPENING_BYTES = 4096
_GIS_SIGNATURES = ("SQLite format 3", "\0\0'\n", "PK\3\4")


def opening_of(path: Path) -> str:
    """The first bytes as text, one character each unless they are in UTF-16 or 32.

    For a zip file, its signature and the names of its members.
    """
    content = first_bytes(path, _OPENING_BYTES)
    if content.startswith(b"PK\3\4"):
        return "PK\3\4" + _members_of(path)
    wide = marked_encoding(content) != "utf-8" and not content.startswith(b"\0\0")
    text = content.decode(marked_encoding(content) if wide else "latin-1", errors="replace")
    return text.lstrip("\xef\xbb\xbf\ufeff")


def _members_of(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            return "".join(f"\n{name}" for name in archive.namelist())
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path} cannot be unpacked ({error}). Copy it again.") from None


def is_workbook(opening: str) -> bool:
    return opening.startswith("PK\3\4") and "\nxl/workbook.xml" in opening


def osm_encoding(content: bytes) -> str:
    """As osmium names it."""
    if content.startswith(b"\x1f\x8b"):
        return "osm.gz"
    if content.startswith(b"BZh"):
        return "osm.bz2"
    return "pbf" if b"OSMHeader" in content[:16] else "osm"


def is_osm(opening: str) -> bool:
    packed = osm_encoding(opening[:16].encode("latin-1", errors="replace")) != "osm"
    return packed or _has_root(opening, "osm")


def is_graphml(opening: str) -> bool:
    return _has_root(opening, "graphml")


def is_geojson(opening: str) -> bool:
    return opening.lstrip().startswith("{")


def is_gis(opening: str) -> bool:
    return is_geojson(opening) or opening.startswith(_GIS_SIGNATURES)


def _has_root(opening: str, element: str) -> bool:
    return opening.lstrip().startswith("<") and bool(re.search(rf"<{element}[\s>]", opening))
