"""From claims to rounds: their days and vehicles, and who gets a street that several claim."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ladenroute.model.days import days_due
from ladenroute.model.errors import InputError, shown
from ladenroute.model.fleet import fleet_of
from ladenroute.model.route import Step
from ladenroute.model.today import Disputed, Today, TodayRound, Unmatched
from ladenroute.readers.tables.columns import first_few
from ladenroute.readers.today.claims import Claims, Draft, Firmness, Label
from ladenroute.readers.today.streets import Streets


def settle_claims(claims: Claims, streets: Streets, done: Collection[int]) -> Today:
    """The edges that are `done` drop out, and so does a round that has no others."""
    labels, drafts = _labels(claims, streets.job.days), list(claims.drafts.values())
    served, disputed = _share_out(labels, drafts, streets)
    types, rounds = fleet_of(streets.network, streets.job).types, list[TodayRound]()
    for label, draft, own in zip(labels, drafts, served, strict=True):
        if draft.firmness and not own:
            reason = "all its streets went to other rounds"
            claims.unmatched.append(Unmatched(draft.place, label.name, reason))
        if not (edges := [edge for edge in own if edge not in done]):
            continue
        vehicle = _vehicle(label, draft, claims, streets)
        last = max(draft.ranks.values(), default=0) + 1
        ranks = tuple(draft.ranks.get(edge, last) for edge in edges) if draft.ranks else ()
        steps = _serving(draft.steps, edges) if len(edges) == len(own) else ()
        drivers = [one for one in types if vehicle in (None, one.name)]
        if steps and not any(
            steps[0].start == one.origin and one.end in (None, steps[-1].end) for one in drivers
        ):
            steps = ()
        rounds.append(
            TodayRound(
                name=label.name,
                day=label.day,
                vehicle=vehicle,
                edges=tuple(edges),
                ranks=ranks,
                steps=steps,
            )
        )
    return Today(
        rounds=tuple(rounds),
        matched=tuple(claims.matched),
        unmatched=tuple(claims.unmatched),
        in_two_rounds=tuple(one for one in (*claims.disputed, *disputed) if one.edge not in done),
    )


def _labels(claims: Claims, week: Sequence[str]) -> list[Label]:
    """A day that the job lacks is left open, and goes into the name of a round that needs it."""
    given = list(claims.drafts)
    foreign = list(dict.fromkeys(day for _, day in given if day and day not in week))
    if foreign:
        has = f"Today's rounds have days ({first_few(list(map(shown, foreign)), 7)})"
        claims.warn(
            "days",
            f"{has} that are not among --days, so those rounds may get any day. To keep them, add "
            "them to --days."
            if week
            else f"{has}, but are planned as one day's work. For a week, give --days.",
        )
    days = defaultdict[str, list[str | None]](list)
    for name, day in given:
        days[name].append(day)
    labels, taken = [], set(days)
    for name, day in given:
        if day not in week and len(days[name]) > 1 and (day or week):
            name = f"{name} {day or 'any day'}"
            while name in taken:
                name += "'"
            taken.add(name)
        labels.append(Label(name, day if day in week else None))
    return labels


def _vehicle(label: Label, draft: Draft, claims: Claims, streets: Streets) -> str | None:
    names = [row.vehicle.name for row in streets.job.fleet]
    known = {name.casefold(): name for name in names}
    found = dict[str, str]()
    for given, place in draft.vehicles.items():
        if name := given if given in names else known.get(given.casefold()):
            found.setdefault(name, place)
        elif names:
            claims.warn(
                "vehicle",
                f"{place}: the fleet has no vehicle {shown(given)}, so any may drive such a round. "
                f"It has {first_few(list(map(shown, names)), 10)}.",
            )
        elif not streets.job.vehicle or given != streets.job.vehicle.name:
            claims.warn("vehicle", f"{place}: the vehicle {shown(given)} counts only with --fleet.")
    if len(found) > 1:
        first, second, *_ = found
        raise InputError(
            f"{found[second]}: the round {shown(label.name)} has the vehicle {shown(second)}, and "
            f"earlier {shown(first)}. Give it one, or make it two rounds."
        )
    return next(iter(found), None)


def _share_out(
    labels: Sequence[Label], drafts: Sequence[Draft], streets: Streets
) -> tuple[list[list[int]], list[Disputed]]:
    """Each round's edges. The firmest claim wins, then the most votes, then the nearest round."""
    claimants = defaultdict[int, list[int]](list)
    for at, draft in enumerate(drafts):
        for edge in draft.firmness:
            claimants[edge].append(at)
    away, lost, disputed = _distances(claimants, drafts, streets), set[tuple[int, int]](), []
    for edge, rivals in sorted(one for one in claimants.items() if len(one[1]) > 1):
        due, winners = days_due(streets.edges[edge].days, streets.job.days), list[int]()
        merits = {
            at: (
                None not in due and labels[at].day not in (None, *due),
                -drafts[at].firmness[edge],
                -drafts[at].votes[edge],
                away[edge, at],
            )
            for at in rivals
        }
        for at in sorted(rivals, key=merits.__getitem__):
            day = labels[at].day
            same_day = [one for one in winners if day and labels[one].day == day]
            if len(winners) < len(due) and not same_day:
                winners.append(at)
            else:
                lost.add((at, edge))
        losers = [at for at in rivals if at not in winners and drafts[at].firmness[edge]]
        if losers:
            day = labels[losers[0]].day
            winner = next((at for at in winners if labels[at].day == day), winners[0])
            disputed.append(
                Disputed(edge, tuple(_titles([labels[at] for at in (winner, *losers)])))
            )
    served = [[e for e in one.firmness if (at, e) not in lost] for at, one in enumerate(drafts)]
    return served, disputed


def _titles(labels: Sequence[Label]) -> Iterator[str]:
    names = [one.name for one in labels]
    return (f"{name} {day}" if names.count(name) > 1 else name for name, day in labels)


def _distances(
    claimants: dict[int, list[int]], drafts: Sequence[Draft], streets: Streets
) -> dict[tuple[int, int], float]:
    """From each edge that several claim to the streets that are surely each claimant's."""
    if all(len(rivals) == 1 for rivals in claimants.values()):
        return {}
    number = {vertex: at for at, vertex in enumerate(streets.network.vertices)}
    ends = np.array([(number[edge.start], number[edge.end]) for edge in streets.edges], np.int32)
    firsts = np.unique(ends, axis=0, return_index=True)[1]  # A matrix would add up parallels.
    lengths = np.array([edge.length + 1e-9 for edge in streets.edges])[firsts]
    graph = csr_array((lengths, (ends[firsts, 0], ends[firsts, 1])), shape=(len(number),) * 2)
    away = dict[tuple[int, int], float]()
    for at, draft in enumerate(drafts):
        shared = [edge for edge in draft.firmness if len(claimants[edge]) > 1]
        own = [
            edge
            for edge, firmness in draft.firmness.items()
            if len(claimants[edge]) == 1
            or (
                firmness == Firmness.STRETCH
                and sum(drafts[one].firmness[edge] == firmness for one in claimants[edge]) == 1
            )
        ]
        reach = np.full(len(number), np.inf)
        if shared and own:
            reach = dijkstra(graph, directed=False, indices=np.unique(ends[own]), min_only=True)
        away |= zip(((edge, at) for edge in shared), reach[ends[shared]].sum(1), strict=True)
    return away


def _serving(steps: Sequence[Step], edges: Sequence[int]) -> tuple[Step, ...]:
    """The drive with exactly these services, or none if it lacks one, or a trip loses all."""
    waiting, kept = set(edges), list[Step]()
    for step in steps:
        if step.service and step.edge not in waiting:
            step = replace(step, service=False)
        elif step.service:
            waiting.remove(step.edge)
        kept.append(step)
    was, now = ({step.trip for step in some if step.service} for some in (steps, kept))
    return () if waiting or was != now else tuple(kept)
