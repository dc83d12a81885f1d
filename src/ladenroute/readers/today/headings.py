"""Which column of a table of today's rounds holds what."""

from collections.abc import Sequence
from unicodedata import combining, normalize

from ladenroute.model.errors import InputError, shown
from ladenroute.readers.tables.columns import EDGE_LIST, bare

# The bare headings of each field. Of several in a table, the first wins.
_SPELLINGS = {
    "round": "roundname round roundno roundnumber roundid routename route routeno routenumber "
    "routeid rounds tour tournee ruta rota beat run",
    "order": "order sequence seq sequenceno seqno stoporder rank reihenfolge ordre orden ordem",
    "day": "day days weekday collectionday serviceday dayofweek",
    "vehicle": "vehicle vehicletype truck lorry",
    "street": "street streetname streets addrstreet road roadname roads stname thoroughfare "
    "strasse strassenname rue voie calle rua logradouro",
    "address": "address fulladdress streetaddress addressline1 address1 addr adresse",
    "side": "side sideofstreet",
    "number": "housenumber housenumbers numbers houseno addrhousenumber streetnumber "
    "streetno house hausnummer number no nr numero",
    "stop": "stop stopid binid bin assetid uprn id",
    "from": f"{EDGE_LIST.spellings['from']} fromvertex fromstreet fromjunction von",
    "to": f"{EDGE_LIST.spellings['to']} tovertex tostreet tojunction bis",
    "length": "length",
    "task": "task",
    "name": "name location",
}
# One of these says which streets a row means.
PLACE_FIELDS = ("street", "address", "from", "stop", "name")


def _key(title: object) -> str:
    return bare(
        "".join(c for c in normalize("NFKD", str(title)[:200].casefold()) if not combining(c))
    )


def columns_in(titles: Sequence[object], round_column: str | None) -> dict[str, int]:
    """The column of each field. The one that is named for the round may hold its day too."""
    keys, found = list(map(_key, titles)), dict[str, int]()
    for field, spellings in _SPELLINGS.items():
        if spelling := next((one for one in spellings.split() if one in keys), None):
            found[field] = keys.index(spelling)
    if (named := named_column(titles, round_column)) is not None:
        found = {f: at for f, at in found.items() if at != named or f in ("day", "vehicle")}
        found["round"] = named
    if not ("from" in found and "to" in found):
        found = {field: at for field, at in found.items() if field not in ("from", "to")}
    return found


def named_column(titles: Sequence[object], name: str | None) -> int | None:
    if name is None or name in titles:
        return None if name is None else titles.index(name)
    keys = list(map(_key, titles))
    return keys.index(_key(name)) if _key(name) and _key(name) in keys else None


def refuse_doubles(titles: Sequence[object], columns: dict[str, int], place: str) -> None:
    """Lists that stand side by side would be read only in part."""
    texts = [str(title).casefold().strip() for title in titles]
    for at in columns.values():
        if texts.count(texts[at]) > 1:
            raise InputError(
                f"{place}: two columns are called {shown(titles[at])}. Rename one, or put their "
                "rows in one list."
            )
