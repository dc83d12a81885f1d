"""One run of simulated annealing for one trip, from its first temperature to its last."""

import math
from collections.abc import Iterator

import numpy as np

from ladenroute.search.annealer import Annealer
from ladenroute.search.annealing import TourTemperature
from ladenroute.search.budget import Budget, BudgetTracker, moves_per_tour
from ladenroute.search.params import COOLING
from ladenroute.search.regions import StreetMap
from ladenroute.search.threads import Population, SharedTour
from ladenroute.search.tour import tour_of
from ladenroute.sequence.directions import best_directions
from ladenroute.sequence.problem import Problem, Sequence
from ladenroute.sequence.run import Run


def cool(
    problem: Problem,
    streets: StreetMap,
    sequence: Sequence,
    budget: Budget,
    run: Run,
    skipped: float = 0.0,
) -> Iterator[float]:
    """Anneal from this sequence, offering what is found. Yields the share of the budget spent.

    The hottest share of the schedule is `skipped`, to keep the shape of a good sequence.
    """
    size, tour = problem.size, tour_of(problem.tasks, best_directions(problem.tasks, sequence)[0])
    affordable = int(budget.moves / moves_per_tour(size))
    per_thread = max(1, min(affordable, COOLING.most_tours_per_thread))
    annealers = [Annealer(problem, streets, tour, run.rng) for _ in range(per_thread * run.threads)]
    will_share = size >= COOLING.least_tasks_to_share and affordable == 0
    sharing: Population | SharedTour = Population(annealers, run)
    schedule = _Schedule(problem, budget.moves * (run.threads if will_share else 1))
    period = COOLING.selections_per_reordering if size >= COOLING.least_tasks_to_share else 1
    period = COOLING.selections_per_reordering_at_ports if problem.ports else period
    tracker, selections, spent = BudgetTracker(budget, run), 0, 0.0
    while spent < 1 and not run.should_stop():
        if will_share and spent >= COOLING.shared_from:
            sharing, will_share = SharedTour(annealers, run, race=budget.seconds is not None), False
        temperature = schedule.temperature_at(skipped + spent * (1 - skipped))
        tracker.count(sharing.advance(temperature, int(budget.moves / COOLING.least_steps) + 1))
        leader = min(sharing.annealers, key=lambda annealer: annealer.least_cost)
        if leader.least_cost < run.cost:
            run.offer(leader.best_sequence(), leader.least_cost)

        spent = tracker.spent
        if selections + 1 < spent * COOLING.selections < COOLING.selections:
            selections += 1
            if size >= COOLING.most_deadheads_at_once and selections % period == 0:
                run.in_parallel(Annealer.reorder, sharing.annealers)
            sharing.select()
        yield min(spent, 1.0)


class _Schedule:
    """The temperatures of a cooling, scaled to the streets and the load of its problem."""

    def __init__(self, problem: Problem, moves: float) -> None:
        tasks, self._has_ports = problem.tasks, problem.ports is not None
        mean = float(tasks.length.mean())
        median = float(np.median(tasks.length)) or mean
        # The more streets meet at a junction, the finer the choices that the order offers.
        junctions = len(np.unique(problem.vertex_of_place))
        degree = max(COOLING.street_degree, 2 * problem.size / junctions)
        # A short cooling could not repair all that a hot start undoes.
        repairable = min(1.0, moves / problem.size / COOLING.moves_per_task_to_start_hot) ** 0.5
        hot = max(COOLING.cold, COOLING.hot * repairable * COOLING.street_degree / degree)
        load = float(tasks.demand.sum())
        self._weight = tasks.curb_weight + load / 2
        # The less the load weighs, the colder it must be before the order sets.
        load_share = load / self._weight if self._weight and load else 1.0
        fine = median * min(1.0, max(COOLING.least_load_share, load_share)) ** 0.5
        first = hot * math.sqrt(mean) * math.sqrt(median)
        lengths = first, COOLING.cold * fine, COOLING.frozen * fine
        hotter = 1 + COOLING.hotter_at_ports * repairable * self._has_ports
        # A few long roads, as in the country, make for long deadheads that the median hides.
        street = median * COOLING.more_slack_at_ports if self._has_ports else mean
        self._levels = np.log(np.array(lengths) * (hotter, hotter, 1) / degree + 1e-300)
        self._slack = COOLING.slack * street * self._weight

    def temperature_at(self, spent: float) -> TourTemperature:
        length = math.exp(np.interp(spent, (0, COOLING.cold_at, 1), self._levels))
        per_weight = length * (1 - COOLING.uniform_share)
        floor = length * COOLING.uniform_share * self._weight
        least_weight = COOLING.least_weight * self._weight + 1e-300
        return TourTemperature(per_weight, floor, self._slack, least_weight, self._has_ports)
