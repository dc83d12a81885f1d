"""What the Job tab draws over the streets: the stops, today's rounds, and hours and days."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any

from ladenroute import Instance
from ladenroute.api.instance import parts_of
from ladenroute.model.days import days_text
from ladenroute.model.edge import Edge
from ladenroute.model.hours import Hours, hours_text
from ladenroute.model.stop import Stop
from ladenroute.model.today import Today
from ladenroute.planner.messages import in_plain_words
from ladenroute.writers.maps.colouring import colour_of
from ladenroute.writers.maps.web.page import Flattener
from ladenroute.writers.wording import length_text, round_title

_MOST_LISTED = 200


def inputs(
    instance: Instance, today: Today | None, left_out: Sequence[tuple[Edge, str]] = ()
) -> bytes:
    """An edge goes by its position, which is also that among the streets of the map."""
    network, job = parts_of(instance)
    # In a week, a stop may be on an edge for each of its days.
    lost = {_key(stop): (stop, why) for edge, why in left_out for stop in edge.stops}
    lost |= {_key(one.stop): one for one in network.stops_left_out}
    stops = {_key(stop): stop for edge in network.edges if edge.required for stop in edge.stops}
    flat, missed = Flattener(network, job), list(lost.values())
    content = {
        "stops": flat.stops(stop for key, stop in stops.items() if key not in lost),
        "stopsLeftOut": flat.stops(stop for stop, _ in missed),
        "countLeftOut": len(missed),
        "stopsListed": [
            (stop.name, in_plain_words(why), [flat.stops([stop])])
            for stop, why in missed[:_MOST_LISTED]
        ],
        "times": [
            (at, " · ".join(filter(None, (_in_words(edge.hours), days_text(edge.days)))))
            for at, edge in enumerate(network.edges)
            if edge.required and (edge.hours or edge.days)
        ],
        "today": today and _today(instance, today),
    }
    return json.dumps(content, separators=(",", ":")).encode()


def _key(stop: Stop) -> object:
    return stop.row, stop.name, stop.point


def _in_words(hours: Hours) -> str:
    text = re.sub(r"(?<!\S)-", "until ", hours_text(hours))
    return re.sub(r"(\S+)-(?!\d)", r"from \1", text)


def _today(instance: Instance, today: Today) -> dict[str, Any]:
    network, job = parts_of(instance)
    claimed = {edge for one in today.rounds for edge in one.edges}
    free = [at for at, edge in enumerate(network.edges) if edge.required and at not in claimed]

    def length(edges: Any) -> str:
        return length_text(network, job, math.fsum(network.edges[at].length for at in edges))

    return {
        "rounds": [
            {
                "name": one.name,
                "title": round_title(one.name, one.day),
                "colour": colour_of(at),
                "edges": one.edges,
                "length": length(one.edges),
            }
            for at, one in enumerate(today.rounds)
        ],
        "matched": today.matched,
        "inNoRound": free,
        "lengthInNoRound": length(free),
        "countUnmatched": len(today.unmatched),
        "unmatched": [
            (
                one.text or one.place,
                in_plain_words(f"{one.place}: {one.reason}.")
                + (f" Is it {' or '.join(one.near)}?" if one.near else ""),
                [],
            )
            for one in today.unmatched[:_MOST_LISTED]
        ],
    }
