"""Which column of a table of stops holds what."""

import re
from collections.abc import Sequence
from unicodedata import normalize

from ladenroute.model.errors import InputError, shown
from ladenroute.model.units import KILOGRAMS
from ladenroute.readers.tables.columns import bare
from ladenroute.readers.tables.drawn import is_geometry
from ladenroute.readers.tables.durations import UNIT as TIME_UNIT

_LONGITUDE = "lon lng long longitude longitud longitudine längengrad laengengrad"
_LATITUDE = "lat latitude latitud latitudine breitengrad"
# Each pair of axes, east first. The first that a table has wins.
_AXES = [
    (set(east.split()), set(north.split()))
    for east, north in (
        (_LONGITUDE, _LATITUDE),
        ("easting eastings rechtswert ostwert", "northing northings hochwert nordwert"),
        ("x xcoord xcoordinate coordx pointx geox", "y ycoord ycoordinate coordy pointy geoy"),
        ("east", "north"),
    )
]
_NUMBER = r"[+-]?\d+(?:\.\d+)?"
PAIR = re.compile(rf"[(\[]? *({_NUMBER})°? *[,; ] *({_NUMBER})°? *[)\]]?")
_POINT = re.compile(
    r'(?:SRID=\d+;\s*)?(?:MULTI)?POINT[ ZM]*\(.*\)|(?:\\x)?0101000[0-9A-F]{35,}|\{.*"Point".*\}',
    re.IGNORECASE | re.DOTALL,
)

_IDS = (
    "id stopid binid assetid uprn ref reference stop bin name label address objectid fid globalid"
)
# The bare headings of each field. Of several in a table, the first wins.
_SPELLINGS = {
    "street": "street streetname addrstreet road roadname stname thoroughfare strasse straße rue",
    "address": "housenumber addrhousenumber houseno house streetnumber hausnummer address",
    "count": "count bins bincount numberofbins noofbins numbins nbins containers quantity qty",
    "demand": "demand weight mass load kg kilograms tonnes lb lbs",
    "litres": "litres liters litre liter gallons binsize sizelitres sizel volumel containersize "
    "bincapacity binvolume size volume capacity",
    "seconds": "seconds secs sec minutes mins min servicetime stoptime dwelltime duration",
}
MASS_UNITS = {"kgs?|kilos?|kilograms?": 1.0, "t|tonnes?": KILOGRAMS["t"]}
MASS_UNITS |= {"g|grams?": KILOGRAMS["g"], "lbs?|pounds?": KILOGRAMS["lb"]}
VOLUME_UNITS = {
    "l|lt|ltrs?|lit(?:re|er)s?": 1.0,
    "(?:uk|imp|imperial)[ _]?gal(?:lon)?s?": 4.54609,
    "(?:us[ _]?)?gal(?:lon)?s?": 3.785411784,
    "m3|cbm": 1000.0,
    "yd3|cu[ _]?yds?": 764.554857984,
}
_UNIT_AT_END = re.compile(rf"[\W_](?:in )?(?:{'|'.join((*MASS_UNITS, *VOLUME_UNITS, TIME_UNIT))})$")


def _spaced(title: str) -> str:
    """In lower case, with "stopTime" as two words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", normalize("NFKC", title[:200])).lower().strip()


def _words_of(title: str) -> list[str]:
    return re.findall(r"[^\W_]+", _spaced(title))


def coordinate_columns(titles: Sequence[str], place: str) -> tuple[int, int] | None:
    """The columns of east and north. A whole heading, as "lat", wins over one as "GPS lat"."""
    whole, words = [{bare(title)} for title in titles], [set(_words_of(t)) for t in titles]
    for keys in (whole, words):
        for east, north in _AXES:
            xs = [at for at, key in enumerate(keys) if key & east and not words[at] & north]
            ys = [at for at, key in enumerate(keys) if key & north and not words[at] & east]
            if not (xs and ys) or (keys is words and "east" in east):  # As in "East Street".
                continue
            if len(some := max(xs, ys, key=len)) > 1:
                both = " and ".join(shown(titles[at]) for at in some[:2])
                raise InputError(f"{place}: {both} may both be the stops' position. Rename one.")
            return xs[0], ys[0]
    return None


def is_east_first(title: str) -> bool:
    """Whether the heading of a column of pairs says so, as "lon, lat" does."""
    return bool(re.search(r"(?:lon|lng).*lat|east.*north|(?<![a-z])x[\W_]*y", title.lower()))


def holds_position(cell: object) -> bool:
    """Whether a cell is a geometry, or two numbers that are too long to be anything else."""
    if not isinstance(cell, str):
        return isinstance(cell, tuple | list) and len(cell) == 2
    if pair := PAIR.fullmatch(cell):
        return all("." in number or len(number) > 4 for number in pair.groups())
    return bool(_POINT.fullmatch(cell)) or is_geometry(cell)


def field_columns(titles: Sequence[str], place: str) -> dict[str, int]:
    """The column of each field. A unit of mass makes a quantity a demand."""
    keys = [bare(_UNIT_AT_END.sub("", _spaced(title))) for title in titles]
    for at, title in enumerate(titles):
        if unit_in(title, MASS_UNITS) and keys[at] in ("quantity", "qty", "amount", "waste"):
            keys[at] = "demand"
        elif unit_in(title, MASS_UNITS) and keys[at] in _SPELLINGS["litres"].split():
            keys[at] = ""
        elif keys[at] in ("time", "service") and time_unit_in(title):
            keys[at] = "seconds"
    columns = {}
    for field, spellings in _SPELLINGS.items():
        if spelling := next((one for one in spellings.split() if one in keys), None):
            if keys.count(spelling) > 1:
                raise InputError(f'{place}: two columns are called "{spelling}". Rename one.')
            columns[field] = keys.index(spelling)
    return columns


def id_columns(titles: Sequence[str]) -> list[int]:
    """The columns that may name the stops, the likeliest first."""
    return [at for spelling in _IDS.split() for at, t in enumerate(titles) if bare(t) == spelling]


def time_unit_in(title: str) -> str | None:
    match = re.search(rf"(?:^| )(?:{TIME_UNIT})$", " ".join(_words_of(title)))
    return match.lastgroup if match else None


def unit_in(title: str, units: dict[str, float]) -> float | None:
    """The size of the unit that ends a heading, if it is one of these."""
    text = _spaced(title)
    sizes = (size for unit, size in units.items() if re.search(rf"(?<![a-z])(?:{unit})\W*$", text))
    return next(sizes, None)
