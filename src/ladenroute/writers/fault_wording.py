"""The rules that a score or an edited plan breaks, in a depot's words and not the checker's."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace

from ladenroute.model.closures import barriers_for
from ladenroute.model.edge import Edge
from ladenroute.model.faults import Fault
from ladenroute.model.plan import Tally
from ladenroute.model.route import is_u_turn
from ladenroute.model.solution import Solution
from ladenroute.writers.places import PlaceNames, is_map
from ladenroute.writers.wording import (
    counted,
    energy_text,
    figure,
    length_text,
    reload_word,
    round_title,
    time_text,
)


def faults_in_words(solution: Solution) -> tuple[Fault, ...]:
    """Return the faults, each with a message that names its round and its street."""
    if not solution.faults:
        return ()
    wording = _Wording(solution)
    return tuple(replace(one, message=wording.message(one)) for one in solution.faults)


class _Wording:
    def __init__(self, solution: Solution) -> None:
        self._solution, self._network, self._job = solution, solution.network, solution.job
        self._places = PlaceNames(solution.network)
        self._barriers = barriers_for(solution.network, solution.job)
        self._missed = {at: why for _, why, at in solution.missed}
        self._too_many = self._rounds_too_many()

    def message(self, fault: Fault) -> str:
        """A rule that has no words here keeps the checker's."""
        if fault.edge is not None and fault.round is None:
            return self._of_street(fault.edge)
        if fault.round is None:
            return next(self._too_many, fault.message) if fault.kind == "rounds" else fault.message
        one = self._solution.rounds[fault.round]
        title, deed = round_title(one.name, one.day), self._of_round(fault, fault.round)
        if not deed and fault.step is not None:
            deed = self._of_trip(fault, fault.step) or self._of_step(fault, fault.step)
        return f"{title} {deed}" if deed else f"{title}: {fault.message}"

    def _of_street(self, at: int) -> str:
        edge = self._network.edges[at]
        length = length_text(self._network, self._job, edge.length)
        verdict = self._missed.get(at, "it is not served").removeprefix("it ")
        return f"{self._stretch(edge)} ({length}) {verdict}"

    def _rounds_too_many(self) -> Iterator[str]:
        """Yield a sentence for each of the checker's faults of the kind `rounds`, in its order."""
        solution, fleet = self._solution, self._solution.fleet
        whole = "Today" if solution.is_score else "The plan"
        if fleet.is_one_trip:
            yield f"{whole} has {counted(len(solution.trips), 'trip')}, but the job is one trip"
        elif not (fleet.is_listed or fleet.days):
            has = counted(len(solution.rounds), "round")
            yield f"{whole} has {has}, but the job asks for {fleet.vehicles or 1:,}"
        rounds = zip(solution.round_tallies, solution.rounds, strict=True)
        used = Counter((tally.vehicle_type.name, one.day) for tally, one in rounds)
        available = {one.name: one.available for one in fleet.types}
        for (name, day), count in used.items():
            has = f"{day or whole} has {counted(count, 'round')}"
            if count > available[name]:
                yield f"{has} by {name}, but the fleet has {available[name]:,.0f} of them"
            elif fleet.days and count > (fleet.vehicles or count):
                yield f"{has}, but the job allows {fleet.vehicles:,}"

    def _of_round(self, fault: Fault, round: int) -> str:
        tally = self._solution.round_tallies[round]
        kind = tally.vehicle_type
        match fault.kind:
            case "shift":
                over = tally.duration - kind.shift
                excess = time_text(over) if over >= 60 else "less than a minute"
                lasts = f"lasts {time_text(tally.duration)}"
                return f"{lasts}, which is {excess} over the shift of {time_text(kind.shift)}"
            case "battery" if kind.vehicle:
                needs, has = (energy_text(kind.vehicle, x) for x in (tally.energy, kind.battery))
                return f"needs {needs}, but its battery holds {has}"
            case "end":
                last = self._solution.route.steps[tally.steps[-1]].end
                return f"ends at {self._place(last)}, not at {self._place(kind.end)}"
            case "limit" if fault.edge is not None:
                stretch = self._stretch(self._network.edges[fault.edge])
                return f"has {stretch}, which its vehicle {kind.name} cannot serve"
            case "vehicle":
                return "has no vehicle that the fleet lists"
            case "day" if fault.step is None:
                return f"is on none of the days {', '.join(self._job.days)}"
            case "hours" | "break" if fault.step is None:
                halt = "tipping" if self._job.collect else "loading"
                return f"{_BY_THE_CLOCK[fault.kind]}: {fault.message.replace('a reload', halt, 1)}"
        return ""

    def _of_trip(self, fault: Fault, first: int) -> str:
        if fault.kind not in ("capacity", "site"):
            return ""
        steps, trips = self._solution.route.steps, self._solution.trip_tallies
        own = [one for one in trips if one.round == fault.round]
        number, trip = next((n, one) for n, one in enumerate(own, 1) if first in one.steps)
        if fault.kind == "capacity":
            return self._overload(trip, f" on its trip {number}" * (len(own) > 1))
        if not (trip.services or trip.demand):
            return f"serves nothing on its trip {number}"
        full_at = steps[trip.steps[-1]].end if self._job.collect else steps[first].start
        word = reload_word(self._job)
        return f"{word}s at {self._place(full_at)}, which is no place to {word}"

    def _overload(self, trip: Tally, when: str) -> str:
        kind = trip.vehicle_type
        is_over = trip.demand > kind.capacity
        limit, called = (kind.capacity, "it may carry") if is_over else (kind.on_board, "on board")
        carries, over, most = map(self._load, (trip.demand, trip.demand - limit, limit))
        return f"carries {carries}{when}, which is {over} over the {most} {called}"

    def _of_step(self, fault: Fault, number: int) -> str:
        steps, edges = self._solution.route.steps, self._network.edges
        step, edge = steps[number], edges[steps[number].edge]
        stretch = self._stretch(edge)
        match fault.kind:
            case "oneway":
                return f"drives the wrong way along {stretch}"
            case "limit":
                return f"is too large or too heavy for {stretch}"
            case "step":
                return f"jumps to {stretch}, with no way there"
            case "service":
                return f"serves {stretch}, which needs no more service"
            case "day":
                return f"serves {stretch}, which is due only on {', '.join(edge.days)}"
            case "turn" if step.start in self._barriers:
                return f"passes the barrier at {self._place(step.start)}"
            case "turn" if is_u_turn(self._network, steps[number - 1], step):
                return f"makes a U-turn at {self._place(step.start)}, where none is allowed"
            case "turn":
                turn = f"from {self._name(edges[steps[number - 1].edge])} into {self._name(edge)}"
                return f"takes a banned turn {turn}, at {self._places.exact(step.start)}"
            case "hours" | "break" | "clock":
                when = fault.message.removeprefix(f"step {number} ")
                return f"{_BY_THE_CLOCK[fault.kind]}: {stretch} {when}"
        return ""

    def _load(self, load: float) -> str:
        if not self._job.vehicle:
            return figure(load)
        return f"{load / 1000:,.2f} t" if load >= 1000 else f"{load:.3g} kg"

    def _place(self, vertex: Hashable) -> str:
        return self._places.of_sites([vertex])[vertex]

    def _name(self, edge: Edge) -> str:
        return edge.name or ("an unnamed street" if is_map(self._network) else "the street")

    def _stretch(self, edge: Edge) -> str:
        start, end = (self._places.along(edge.name, at) for at in (edge.start, edge.end))
        return f"{self._name(edge)} between {start} and {end}"


_BY_THE_CLOCK = {
    "hours": "is outside the hours",
    "break": "misses a break",
    "clock": "cannot keep its times",
}
