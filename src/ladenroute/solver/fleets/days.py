"""Share a week's tasks out among its days, evenly, and so that each day's lie together."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ladenroute.graph.bisection import Bisection
from ladenroute.graph.nearby import NearbySearch
from ladenroute.jit import Floats, Ints
from ladenroute.model.tidiness import short_streets
from ladenroute.search.trips.territories import seconds_of_tasks
from ladenroute.sequence.drives import service_seconds
from ladenroute.sequence.plan import PlannedRound, sequence_in
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.solver.params import FLEETS
from ladenroute.solver.round_search import likely_count


def tasks_by_day(problem: Problem, order: Sequence, one_round: PlannedRound | None) -> list[Ints]:
    """Each in this order. `one_round` serves all tasks, and tells how long each of them takes."""
    count, days = len(problem.fleet.days), problem.day_of_task.copy()
    seconds = service_seconds(problem) + 1e-9
    if one_round:
        own = problem.of(one_round[0].kind)
        seconds[sequence_in(own, one_round)] = seconds_of_tasks(own, one_round)
    fixed, free = order[days[order] >= 0], order[days[order] < 0]
    if len(free):
        taken = np.bincount(days[fixed], seconds[fixed], count).astype(np.float64)
        room = _room(_shares(problem, one_round, taken), taken, float(seconds[free].sum()))
        wanting = np.sort(np.argsort(-room, kind="stable")[: min((room > 0).sum(), len(free))])
        ends = problem.graph.tail.reshape(-1, 2)[problem.edge_of_task]
        parts = Bisection(problem.graph, ends).parts(free, seconds, room[wanting])
        if len(fixed):  # Each day takes the part that lies nearest to its own streets.
            streets, away = NearbySearch(problem.graph), np.zeros((len(parts), len(wanting)))
            for column, day in enumerate(wanting):
                if len(sources := ends[fixed[days[fixed] == day]].ravel()):
                    found = np.nan_to_num(streets.distances_to(ends[:, 0], sources), posinf=0)
                    away[:, column] = [found[part].mean() for part in parts]
            wanting = wanting[linear_sum_assignment(away)[1]]
            parts = Bisection(problem.graph, ends).parts(free, seconds, room[wanting])
        for day, part in zip(wanting, parts, strict=True):
            days[part] = day
        # Neighbours in a short street should have the same day, if the days stay even.
        edges = [problem.network.edges[edge] for edge in problem.edge_of_task[free].tolist()]
        for street in (free[own] for own in short_streets(edges, [None] * len(free))):
            if seconds[street].sum() < FLEETS.small_share_of_day * room[wanting].min():
                days[street] = np.bincount(days[street]).argmax()
    return [order[days[order] == day] for day in range(count)]


def _shares(problem: Problem, one_round: PlannedRound | None, taken: Floats) -> Floats:
    """Each day's. Where a day has many rounds, one more or less is even enough.

    Whole rounds then spare a half-empty one on each day.
    """
    shares = np.ones(len(taken))
    if one_round and len(problem.types_on(0)) == 1 and not problem.fleet.vehicles:
        each, more = divmod(likely_count(problem, [one_round]), len(taken))
        if FLEETS.many_rounds_a_day <= each < problem.available:
            shares[np.argsort(-taken, kind="stable")[:more]] += 1 / each
    return shares


def _room(shares: Floats, taken: Floats, free: float) -> Floats:
    """The free seconds that bring the days nearest to their shares. A day may be over already."""
    is_open = np.ones(len(shares), np.bool_)
    while True:
        room: Floats = shares * (free + taken[is_open].sum()) / shares[is_open].sum() - taken
        if (room[is_open] >= 0).all():
            return np.where(is_open, room, 0.0)
        is_open &= room >= 0
