"""The turns that `convert` leaves on a GeoJSON's features, where a GIS keeps them."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from ladenroute.model.errors import InputError, at_place, shown
from ladenroute.model.limit_text import limits_in_text
from ladenroute.model.turn import Turn, turn_from_row
from ladenroute.readers.nested import parse_json
from ladenroute.readers.text import TextFile
from ladenroute.streets.splitting import Line

_CURE = "Convert the map again, and do not save it as a Shapefile, which cuts long cells short."


def turns_on(lines: Iterable[Line]) -> Iterator[Turn]:
    """The turns that the features list, in the features' own vertex labels."""
    listed = {line.place: cell for line in lines if (cell := line.cells.get("turn_rules"))}
    for place, cell in listed.items():
        rules = parse_json(TextFile(f"{place}: turn_rules", str(cell)), _CURE)
        if not isinstance(rules, list) or not all(isinstance(rule, dict) for rule in rules):
            raise InputError(f"{place}: turn_rules is {shown(cell)}. {_CURE}")
        for rule in rules:
            turn = turn_from_row(rule.get("turn"), f"{place}: a turn")
            with at_place(place):
                limit = next(iter(limits_in_text(rule.get("over"))), None)
            yield Turn(
                turn.path,
                turn.cost,
                str(rule.get("reason", "")),
                limit,
                rule.get("barrier") is True,
            )


def relabelled(
    turns: Iterable[Turn], labelled: Sequence[Line], vertices: Iterable[Sequence[Hashable]]
) -> list[Turn | None]:
    """Each turn on the `vertices` that lie along its lines, or None if its streets have gone."""
    between: dict[tuple[str, ...], Sequence[Hashable]] = {}
    for line, along in zip(labelled, vertices, strict=True):
        ends = tuple(str(label).removesuffix(".0") for label in line.nodes)
        between[ends], between[ends[::-1]] = along, along[::-1]
    return [_follow(turn, between) for turn in turns]


def _follow(turn: Turn, between: Mapping[tuple[str, ...], Sequence[Hashable]]) -> Turn | None:
    streets = [
        between.get(ends) for ends in pairwise(str(label).removesuffix(".0") for label in turn.path)
    ]
    path = list(streets[0] or ())[-2:]
    for number, street in enumerate(streets[1:], 2):
        if not path or not street or street[0] != path[-1]:
            return None
        path += street[1:] if number < len(streets) else street[1:2]
    return turn._replace(path=tuple(path))
