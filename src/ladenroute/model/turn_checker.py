"""The checker's view of turns: one move at a time, with no arrays and no shortest paths."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property

from ladenroute.model.errors import shown
from ladenroute.model.faults import Fault
from ladenroute.model.flooding import flood
from ladenroute.model.passes import NO_ARC
from ladenroute.model.route import Step
from ladenroute.model.turn import BANNED
from ladenroute.model.turning import Path, TurnRules

# The arc just driven, and the trail that led there.
State = tuple[int, Path]
START: State = (-1, ())
END: State = (-2, ())

Links = dict[State, list[State]]
# The metres that a turn is priced at, and those whose time and energy it takes.
TurnMetres = tuple[float, float]
NO_TURN: TurnMetres = (0.0, 0.0)


class TurnChecker:
    def __init__(self, rules: TurnRules) -> None:
        self._rules, self._job, self._edges = rules, rules.job, rules.network.edges
        self._links: tuple[Links, Links] = {END: []}, defaultdict(list)

    def prepare(self) -> None:
        """Work out what every drive will look up."""
        rules = self._rules
        _ = rules.streets
        if rules.minds_angles:
            _ = rules.junctions, rules.headings, rules.has_oncoming
        if rules.only_at_dead_ends:
            _ = self.links

    def drive(
        self,
        steps: Sequence[Step],
        arcs: list[int],
        trip: range,
        faults: list[Fault] | None,
        state: State = START,
    ) -> tuple[list[State], list[TurnMetres]]:
        """The state after each step of a trip, and what the turn before it comes to.

        It adds to the `faults`, if any are wanted. A banned turn costs as much as a legal one.
        """
        rules, streets, reported = (
            self._rules,
            self._rules.streets,
            [] if faults is None else faults,
        )
        minds_dead_ends = rules.only_at_dead_ends and faults is not None
        junctions = rules.junctions if rules.minds_angles else ()
        states, costs = list[State](), []
        for number in trip:
            step, arc = steps[number], arcs[number]
            # A reload is no turn, and nor is a break in the walk.
            if state[0] < 0 or arc == NO_ARC or state[1][-1] != step.start:
                states.append(state := (arc, (step.start, step.end)))
                costs.append(NO_TURN)
                continue
            cost, trail = rules.extend(state[1], step.end)
            if cost == BANNED:
                cost, ban = 0.0, self._describe_ban((*state[1], step.end))
                reported.append(Fault("turn", step.round, f"step {number} {ban}", number))
            own, is_priced = 0.0, rules.prices_bends
            if streets[state[0] >> 1] == streets[step.edge] >= 0:
                own, is_priced = rules.u_turn, rules.prices_u_turns
                if minds_dead_ends and self._can_do_without(state, (arc, trail)):
                    u_turn = f"makes a U-turn at {shown(step.start)}, which is no dead end"
                    reported.append(Fault("turn", step.round, f"step {number} {u_turn}", number))
            elif step.start in junctions:
                headings, oncoming = rules.headings, rules.has_oncoming
                meets = oncoming[state[0] >> 1] or oncoming[step.edge]
                own = rules.bend_cost(headings[state[0] ^ 1], headings[arc], meets)
            states.append(state := (arc, trail))
            costs.append((cost + own * is_priced, cost + own))
        return states, costs

    def _describe_ban(self, path: Path) -> str:
        turn = next(
            turn
            for turn in self._rules.network.turns
            if turn.cost == BANNED
            and turn.path == path[-len(turn.path) :]
            and turn.binds(self._job.vehicle)
        )
        first, *vias, last = map(shown, turn.path)
        reason = f" ({shown(turn.reason)})" if turn.reason else ""
        if turn.is_barrier:
            return f"passes the barrier at {vias[0]}{reason}"
        return f"takes the banned turn from {first} via {', '.join(vias)} to {last}{reason}"

    def _is_u_turn(self, state: State, after: State) -> bool:
        if state[0] < 0 or after[0] < 0:
            return False
        return self._rules.streets[state[0] >> 1] == self._rules.streets[after[0] >> 1] >= 0

    @cached_property
    def _exits(self) -> dict[Hashable, list[tuple[int, Hashable]]]:
        exits = defaultdict(list)
        for index, edge in enumerate(self._edges):
            exits[edge.start].append((2 * index, edge.end))
            if not edge.oneway and edge.start != edge.end:
                exits[edge.end].append((2 * index + 1, edge.start))
        return exits

    def _moves_from(self, state: State) -> Iterator[State]:
        job, trail = self._job, state[1]
        at = trail[-1] if trail else job.depot
        for arc, head in self._exits[at]:
            cost, longer = self._rules.extend(trail, head) if trail else (0.0, (at, head))
            if cost != BANNED:
                yield arc, longer
        if job.ends_anywhere or at == (job.depot if job.end is None else job.end):
            yield END

    @property
    def links(self) -> tuple[Links, Links]:
        """The moves out of and into each state that can be reached, with every U-turn allowed."""
        self._explore([START])
        return self._links

    def edges_on_trips_from(self, base: Hashable) -> set[int]:
        """Those on some way from a vertex back to it, with no turn at either end."""
        firsts: list[State] = [(arc, (base, head)) for arc, head in self._exits[base]]
        self._explore(firsts)
        onward = flood(((state, 0) for state in firsts), self._links[0])
        lasts = ((state, 0) for state in onward if state != END and state[1][-1] == base)
        return {state[0] >> 1 for state in flood(lasts, self._links[1]) if state in onward}

    def _explore(self, states: Iterable[State]) -> None:
        (ahead, behind), waiting = self._links, list(states)
        while waiting:
            if (state := waiting.pop()) not in ahead:
                ahead[state] = list(self._moves_from(state))
                waiting += ahead[state]
                for after in ahead[state]:
                    behind[after].append(state)

    def _is_dead_end(self, state: State) -> bool:
        return all(after == END or self._is_u_turn(state, after) for after in self._links[0][state])

    def _can_do_without(self, state: State, turned: State) -> bool:
        """Whether the vehicle can come to face the other way with U-turns at dead ends alone.

        It searches from both sides in turn, since a search that fails soon runs dry on one.
        """
        self._explore([state])  # A trip may begin where the depot does not lead.
        if self._is_dead_end(state):
            return False
        seen, queues = ({state}, {turned}), (deque([state]), deque([turned]))
        while all(queues):
            for side in (0, 1):
                here = queues[side].popleft()
                for there in self._links[side].get(here, ()):
                    before, after = (there, here) if side else (here, there)
                    if self._is_u_turn(before, after) and not self._is_dead_end(before):
                        continue
                    if there in seen[1 - side]:
                        return True
                    if there not in seen[side]:
                        seen[side].add(there)
                        queues[side].append(there)
        return False
