"""Today's rounds, from any of the files that may give them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.model.errors import InputError, log, shown
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.options import TodayOptions
from ladenroute.model.today import Today, Unmatched
from ladenroute.readers import sniffing
from ladenroute.readers.files import reported_as, rereadable
from ladenroute.readers.nested import parse_json
from ladenroute.readers.text import read_text
from ladenroute.readers.today.claims import Claims
from ladenroute.readers.today.headings import columns_in, named_column, refuse_doubles
from ladenroute.readers.today.names import Names
from ladenroute.readers.today.plans import claim_plan, content_of_steps, is_table_of_steps
from ladenroute.readers.today.rows import claim_rows
from ladenroute.readers.today.settling import settle_claims
from ladenroute.readers.today.sources import Part, listed, parts_in
from ladenroute.readers.today.streets import Streets
from ladenroute.readers.today.tracks import is_track, read_tracks

_OWN_SHEET = {"Round", "Trip", "Street", "Task"}
_NO_NAME = " "  # Of the one round that all done streets are in. No cell can hold it.


def read_today(options: TodayOptions, network: Network, job: Job) -> Today:
    """Each of `options.today` is a path, or a saved plan's content. A ready `Today` is returned."""
    if len(options.today) == 1 and isinstance(options.today[0], Today):
        return options.today[0]
    # Done streets are matched too, or their bins and lines would go to their neighbours.
    done = {row[0] for one in network.read_options.get("done", ()) for row in one["edges"]}
    edges = (replace(e, required=True) if at in done else e for at, e in enumerate(network.edges))
    streets = Streets(replace(network, edges=tuple(edges)) if done else network, job)
    claims = read_claims(options.today, streets, options.round_column)
    today = settle_claims(claims, streets, done)
    if not today.rounds:
        raise InputError("All the streets of today's rounds are done. Leave out --today.")
    for text in _warnings(today, claims, network):
        log.warning("%s", text)
    return today


def read_claims(
    given: Sequence[Any], streets: Streets, round_column: str | None, *, has_rounds: bool = True
) -> Claims:
    """What all these files say. It is an error if they name no street to serve."""
    claims, parts = Claims(), list[list[Part]]()
    tracks = [one for one in given if isinstance(one, str | PathLike) and is_track(one)]
    if tracks:
        claims.add(
            read_tracks(tracks, streets.network, streets.job, done=not has_rounds), "A track"
        )
    for one in (one for one in given if one not in tracks):
        if isinstance(one, Today):
            claims.add(one, "Today's rounds")
        elif isinstance(one, Mapping):
            claim_plan(one, "The plan", streets, claims)
        elif isinstance(one, str | PathLike):
            parts.append(_read_file(Path(one), streets, round_column, claims))
        else:
            raise InputError(f"{shown(one)} holds no rounds. Give the path of a file, or a result.")
    titles = [part.listing.titles for some in parts for part in some]
    if round_column and titles and all(named_column(one, round_column) is None for one in titles):
        first = next(filter(None, parts))[0].listing
        raise InputError(
            f"{first.name} has no column {shown(round_column)} among {listed(first.titles)}. Name "
            "one of them with --round-column."
        )
    names = Names(streets) if titles else None
    for some in parts:
        for part, columns, one_round in _with_rounds(some, round_column, len(given), has_rounds):
            assert names is not None
            refuse_doubles(part.listing.titles, columns, part.listing.name)
            for note in part.listing.notes:
                claims.warn(note, note)
            claim_rows(part.listing, columns, one_round, streets, names, claims)
    if has_rounds and not any(draft.firmness for draft in claims.drafts.values()):
        raise nothing_matched_error(claims, streets.network)
    return claims


def _read_file(
    given: Path, streets: Streets, round_column: str | None, claims: Claims
) -> list[Part]:
    """Claim a plan's rounds, or else return the file's sheets or layers."""
    # A report must not show where a job was unpacked, nor anyone's folders.
    name = given.name if given.is_absolute() else str(given)
    with rereadable(given) as path, reported_as(path, name):
        if sniffing.is_route(sniffing.opening_of(path)):
            content = parse_json(read_text(path), "Give a plan that was saved with -o PLAN.json.")
            if isinstance(content, dict) and "steps" in content:
                claim_plan(content, name, streets, claims)
                return []
        parts = parts_in(path, name, round_column, streets.network.read_options.get("encoding"))
    for _, listing in parts:
        if is_table_of_steps(listing.titles):
            claim_plan(content_of_steps(listing), name, streets, claims)
            return []
    if own := [part for part in parts if _OWN_SHEET.issubset(part.listing.titles)]:
        has_names = any(part.called == "Street list" for part in parts)
        return own if has_names else list(map(_with_numbered_rounds, own))
    return parts


def _with_numbered_rounds(part: Part) -> Part:
    """The streets of a plan's workbook. A round that goes by its number there is "Round 1"."""
    columns = dict(zip(part.listing.titles, part.listing.columns, strict=True))
    columns["Round"] = [
        f"Round {cell}" if str(cell).isdecimal() else cell for cell in columns["Round"]
    ]
    return part._replace(
        listing=part.listing._replace(titles=list(columns), columns=list(columns.values()))
    )


def _with_rounds(
    parts: list[Part], round_column: str | None, files: int, has_rounds: bool
) -> Iterator[tuple[Part, dict[str, int], str | None]]:
    """The parts that count, each with its columns, and its name if it is one round."""
    found = [(part, columns_in(part.listing.titles, round_column)) for part in parts]
    with_rounds = [(part, columns) for part, columns in found if "round" in columns]
    for part, columns in (with_rounds or found) if has_rounds else found:
        listing = part.listing
        is_one_shape = listing.geometries is not None and len(listing.rows) == 1
        if not has_rounds:
            for field in ("round", "day", "vehicle", "order"):
                columns.pop(field, None)
            yield part, columns, _NO_NAME
        elif "round" in columns or files > 1 or len(parts) > 1 or is_one_shape:
            yield part, columns, None if "round" in columns else part.called
        else:
            raise InputError(
                f"{listing.name} has no column round among {listed(listing.titles)}. Name the one "
                "that holds it with --round-column, or give a file for each round."
            )


def nothing_matched_error(claims: Claims, network: Network) -> InputError:
    example = f" {_described(claims.unmatched[0])}" if claims.unmatched else ""
    return InputError(
        f"No street to serve in {network.title} was matched. {' '.join(claims.matched[:3])}"
        f"{example} Check that the file is for this map."
    )


def unmatched_note(unmatched: Sequence[Unmatched], whose: str) -> str:
    return f"Not matched in {whose}: {len(unmatched):,}, such as {_described(unmatched[0])}"


def _described(one: Unmatched) -> str:
    near = f" Is it {' or '.join(map(shown, one.near))}?" if one.near else ""
    return f"{one.place}{f', {shown(one.text)}' if one.text else ''}: {one.reason}.{near}"


def _warnings(today: Today, claims: Claims, network: Network) -> Iterator[str]:
    yield from claims.warnings.values()
    if today.unmatched:
        yield unmatched_note(today.unmatched, "today's rounds")
    if today.in_two_rounds:
        edge, (first, second, *_) = today.in_two_rounds[0]
        yield (
            f"Stretches that are in two of today's rounds go to one: {len(today.in_two_rounds):,}, "
            f"such as {network.edges[edge]}, to {shown(first)} and not {shown(second)}."
        )
