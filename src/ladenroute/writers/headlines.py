"""The sentences of a report that speak of the whole plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ladenroute.model.edge import Edge
from ladenroute.model.fleet import VehicleType
from ladenroute.model.solution import Solution
from ladenroute.model.vehicle import PRICES
from ladenroute.writers.cost_wording import (
    assumed_prices,
    cost_text,
    gap_text,
    has_assumed_prices,
    saving_text,
    spending_text,
)
from ladenroute.writers.figures import (
    Fact,
    climb_figure,
    length_figure,
    loads_in,
)
from ladenroute.writers.fleet_wording import day_text, shortfall_facts, vehicles_text
from ladenroute.writers.job_summary import describe_job
from ladenroute.writers.stops import served_stops
from ladenroute.writers.wording import (
    counted,
    energy_text,
    figure,
    fuel_word,
    load_text,
    money_text,
    rough,
    time_text,
    vehicles_of,
)


def headline_of(solution: Solution, stated: Mapping[str, float]) -> list[Fact]:
    """Say what the plan comes to."""
    facts = [] if solution.is_score else list(shortfall_facts(solution))
    if solution.job.vehicle:
        facts += _for_a_manager(solution, stated)
    else:
        facts += [*_job_and_cost(solution), *_for_a_researcher(solution)]
    if solution.network.has_stops:
        facts.append(("Stops", _stops_in_words(solution)))
    if solution.network.heights:
        facts.append(("Climb", f"{climb_figure(solution, solution.route.steps).text} in all"))
    return [*facts, *_tidiness(solution), *_left_out(solution), *_assumptions(solution)]


def background_of(solution: Solution) -> list[Fact]:
    """Say how good the plan is. No bound holds for rounds that may break rules."""
    if solution.is_score or solution.broken:
        return list(_job_and_cost(solution)) if solution.job.vehicle else []
    if solution.job.vehicle:
        return [("Gap", gap_text(solution)), *_job_and_cost(solution)]
    return [("Gap", f"at most {solution.gap:.2%} (lower bound {figure(solution.lower_bound)})")]


def _job_and_cost(solution: Solution) -> Iterator[Fact]:
    yield "Job", describe_job(solution.network, solution.job)
    yield "Cost", cost_text(solution.job, solution.cost)


def _for_a_manager(solution: Solution, stated: Mapping[str, float]) -> Iterator[Fact]:
    vehicles, rounds = vehicles_of(solution.job), len(solution.round_tallies)
    whole = length_figure(solution, solution.length).text
    served = length_figure(solution, solution.length - solution.deadhead_length).text
    yield "Money", _money_in_words(solution)
    yield "Time", _time_in_words(solution)
    if solution.job.fleet and rounds:
        yield "Day", day_text(solution.round_tallies)
    if not solution.baseline and (saving := saving_text(solution, stated)):
        yield "Saving", saving
    alike = f"{rounds:,} ({vehicles[0].name}){', with one round each' * (rounds > 1)}"
    if solution.job.days:
        most = max(Counter(one.day for one in solution.rounds).values(), default=0)
        alike = f"{most:,} ({vehicles[0].name}), for {counted(rounds, 'round')} in the week"
    yield "Vehicles", vehicles_text(solution) if solution.job.fleet else alike
    yield "Distance", f"{whole} ({served} of it serving), {counted(solution.u_turns, 'U-turn')}"
    yield "Loads", f"{loads_in(solution.trip_tallies):,}, carrying {_load_in_words(solution)}"
    yield from _energy_in_words(solution)


def _energy_in_words(solution: Solution) -> Iterator[Fact]:
    """A line for each unit that is used, since litres and kWh do not add up."""
    uses = [(one.vehicle_type.vehicle, one.energy) for one in solution.round_tallies]
    by_unit = defaultdict(list)
    for vehicle, used in uses or [(vehicles_of(solution.job)[0], 0.0)]:
        assert vehicle
        by_unit[vehicle.unit].append((vehicle, used))
    for own in by_unit.values():
        vehicle, used = own[0][0], math.fsum(used for _, used in own)
        text = f"about {energy_text(vehicle, used)}"
        if used < 0:
            text += ", since more is won back downhill than is used"
        elif co2 := math.fsum(one.co2_per_unit * used for one, used in own):
            text += f", and {rough(co2)} kg of CO2"
        yield fuel_word(vehicle).capitalize(), text


def _money_in_words(solution: Solution) -> str:
    vehicles = vehicles_of(solution.job)
    if not any(one.has_prices for one in vehicles):
        what = "fleet" if solution.job.fleet else "vehicle"
        return f"not known, since the {what} has no prices. Give it any of {', '.join(PRICES)}"
    spending = spending_text(solution.job, solution.round_tallies)
    text = f"about {money_text(solution.totals['money'])}: {spending}"
    if unpriced := [one.name for one in vehicles if not one.has_prices]:
        text += f". Not counted, for want of prices: {', '.join(unpriced)}"
    return text


def _tidiness(solution: Solution) -> Iterator[Fact]:
    streets, in_one_go, one_crew, strays = solution.tidiness
    if streets:
        text = f"{in_one_go:.0%} of {counted(streets, 'short street')} in one go"
        apart = f"{strays:.1%} of the length apart from its round"
        yield "Tidiness", f"{text}, {one_crew:.0%} by one crew, and {apart}"


def _assumptions(solution: Solution) -> Iterator[Fact]:
    job, out = solution.job, {one.vehicle for one in solution.rounds}
    vehicle, listed = None if job.fleet else job.vehicle, (row.vehicle for row in job.fleet)
    if names := ", ".join(v.name for v in listed if v.name in out and has_assumed_prices(v)):
        cure = f"Set yours in the fleet's columns {', '.join(PRICES)}"
        yield "Prices", f"for {names} as a preset assumes them, in no named currency. {cure}"
    if vehicle and (prices := assumed_prices(vehicle)):
        given = vehicle.name + "".join(f":{name}={price:g}" for name, price in prices.items())
        yield (
            "Prices",
            f"assumed, in no named currency. Set yours: --vehicle {given}",
        )


def _for_a_researcher(solution: Solution) -> Iterator[Fact]:
    trips, length = solution.trip_tallies, solution.length
    edges = counted(sum(trip.services for trip in trips), "edge")
    yield "Length", f"{length_figure(solution, length).text}, serving {edges}"
    yield "Deadhead", f"{solution.deadhead_length / length if length else 0:.1%} of the length"
    yield "U-turns", f"{solution.u_turns:,}"
    if not solution.fleet.is_one_trip:
        plan = f"{counted(len(solution.round_tallies), 'round')}, {counted(len(trips), 'trip')}"
        empty = len(trips) - loads_in(trips)
        yield "Plan", f"{plan} ({empty:,} of them empty)" if empty else plan
    if solution.fleet.capacity < math.inf:
        yield "Load", _load_in_words(solution)


def _left_out(solution: Solution) -> Iterator[Fact]:
    def extent(edges: list[Edge], kind: str, purpose: str = "") -> str:
        length = length_figure(solution, math.fsum(edge.length for edge in edges)).text
        if solution.job.vehicle:
            return f"{length} of street{purpose}"
        return f"{counted(len(edges), kind)}{purpose} ({length})"

    if skipped := [solution.network.edges[at] for at in solution.route.skipped]:
        yield "Skipped", f"{extent(skipped, 'required edge')} as unreachable"
    if closed := [street for street in solution.network.closed if street.edge.required]:
        causes = sorted({"request" if why == "request" else "the map's rules" for _, why in closed})
        edges = [edge for edge, _ in closed]
        yield "Closed", f"{extent(edges, 'edge', ' to serve')}, by {' or '.join(causes)}"


def _stops_in_words(solution: Solution) -> str:
    counts = [one.stop.count for one in served_stops(solution)]
    text = f"{len(counts):,} served"
    if solution.job.days and (own := len({one.stop for one in served_stops(solution)})) < len(
        counts
    ):
        text = f"{own:,} served in {len(counts):,} calls"
    if (units := math.fsum(counts)) != len(counts):
        text += f", with {figure(units)} bins or deliveries"
    if missed := len(solution.stops_left_out):
        text += f", and {missed:,} left out, which an .xlsx or .txt output lists"
    return text


def _load_in_words(solution: Solution) -> str:
    """With several types of vehicle, it gives the load that is fullest for its own."""
    job, trips = solution.job, [trip for trip in solution.trip_tallies if loads_in([trip])]
    text = load_text(job, math.fsum(trip.demand for trip in trips))

    def limit_of(kind: VehicleType) -> tuple[float, str]:
        if kind.vehicle and kind.vehicle.payload <= kind.capacity:
            return kind.vehicle.payload, "payload"
        return kind.capacity, "capacity"

    loads = [(trip.demand, trip.vehicle_type) for trip in trips] or [(0.0, solution.fleet.types[0])]
    heaviest, kind = max(loads, key=lambda one: (one[0] / (limit_of(one[1])[0] or 1), one[0]))
    (limit, called), is_mixed = limit_of(kind), len({one.name for _, one in loads}) > 1
    if is_mixed:
        text += f". The fullest is {load_text(job, heaviest)} on {kind.name}"
    elif len(trips) > 1:
        text += f", at most {load_text(job, heaviest)} a {'load' if job.vehicle else 'trip'}"
    elif job.fleet and not trips:
        return text
    fit = "over" if heaviest > limit * (1 + 1e-9) else "within"
    return f"{text}, {fit} the {called} of {load_text(job, limit)}"


def _time_in_words(solution: Solution) -> str:
    times, job = [one.duration for one in solution.round_tallies], solution.job
    text = f"about {time_text(math.fsum(times))}"
    if reloading := math.fsum(one.reloading for one in solution.round_tallies):
        text += f" ({time_text(reloading)} of it {'tipping' if job.collect else 'reloading'})"
    if len(times) > 1:
        least, most = time_text(min(times)), time_text(max(times))
        text += f", in rounds of {least} {'each' if least == most else f'to {most}'}"
    if 0 < (shifts := sum(one.vehicle_type.shift for one in solution.round_tallies)) < math.inf:
        text += f", filling {math.fsum(times) / shifts:.0%} of the shift"
    return text
