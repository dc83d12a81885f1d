"""The streets that need no more service today."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ladenroute.model.errors import InputError, shown
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.notes import Gravity, note
from ladenroute.model.values import plain_label
from ladenroute.readers.today.claims import Firmness
from ladenroute.readers.today.reading import nothing_matched_error, read_claims, unmatched_note
from ladenroute.readers.today.streets import Streets


def without_done(network: Network, job: Job) -> Network:
    """The network with its --done streets no longer required.

    Its options then hold those edges in place of the files, for a route to record.
    """
    record, notes = read_done(network, job)
    edges = list(network.edges)
    for at, *_ in record[0]["edges"]:
        edges[at] = replace(edges[at], required=False, demand=0.0, stops=())
    return replace(
        network,
        edges=tuple(edges),
        read_options={**network.read_options, "done": record},
        notes=(*network.notes, *notes),
    )


def read_done(network: Network, job: Job) -> tuple[list[dict[str, Any]], list[str]]:
    """The option as a route records it, and the notes on how its files were matched."""
    done, files, notes = set[int](), [], list[str]()
    for one in network.read_options["done"]:
        if isinstance(one, Mapping) and "edges" in one:
            done.update(_recorded(one["edges"], network))
        else:
            files.append(one.to_dict() if hasattr(one, "route") else one)
    if files:
        claims = read_claims(files, Streets(network, job), None, has_rounds=False)
        found = {
            edge
            for draft in claims.drafts.values()
            for edge, firmness in draft.firmness.items()
            if firmness != Firmness.OTHER_SIDE
        }
        if not found:
            raise nothing_matched_error(claims, network)
        done |= found
        text = f"Stretches that are done, and need no service: {len(done):,}."
        notes += [*claims.warnings.values(), note(Gravity.ASSUMED, text)]
        notes += [unmatched_note(claims.unmatched, "--done")] if claims.unmatched else []
    return [{"edges": [[at, *_ends(network, at)] for at in sorted(done)]}], notes


def _ends(network: Network, edge: int) -> list[str]:
    return [str(plain_label(end)) for end in (network.edges[edge].start, network.edges[edge].end)]


def _recorded(rows: Any, network: Network) -> Iterator[int]:
    """A route holds each edge's number and ends, which fit only the network that it is for."""
    for row in rows if isinstance(rows, list) else [rows]:
        is_whole = isinstance(row, Sequence) and len(row) == 3 and type(row[0]) is int
        if not (
            is_whole and 0 <= row[0] < len(network.edges) and row[1:] == _ends(network, row[0])
        ):
            raise InputError(
                f"The route's done street {shown(row)} is no edge of {network.title}. Give the "
                "network that the route was made for, or give --done again."
            )
        yield row[0]
