"""A matched track as a whole drive: from its vehicle's origin, by way of a site, to its end."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import dropwhile

from ladenroute.model.fleet import VehicleType
from ladenroute.model.job import Job
from ladenroute.model.passes import PassTable, passes_of
from ladenroute.model.route import Step
from ladenroute.model.turn_checker import TurnChecker
from ladenroute.model.turning import TurnRules
from ladenroute.streets.tracks.lanes import Lanes
from ladenroute.streets.tracks.matching import Pass
from ladenroute.streets.tracks.moves import Moves

# After its last tip, a drive is only the way home if it is within so much of the shortest.
_WAY_HOME_FACTOR, _WAY_HOME_METRES = 1.5, 500.0
_YARD = 200.0  # Metres, within which a vehicle that leaves the map has gone to a site.


class Driver:
    """One type of vehicle on the map. Unless it `may_end_loaded`, its last tip is at a site.

    For one that delivers, the same goes for its first load.
    """

    def __init__(self, lanes: Lanes, job: Job, kind: VehicleType, may_end_loaded: bool) -> None:
        self.lanes, self.kind, self._job = lanes, kind, kind.job_within(job)
        self.sites = [site.at for site in kind.sites]
        self.may_end_loaded = (
            may_end_loaded or not self.sites or kind.sets_out_with_load(kind.origin)
        )

    @cached_property
    def moves(self) -> Moves:
        return Moves(self.lanes, self._job, self.sites)

    @cached_property
    def passes(self) -> PassTable:
        return passes_of(self.lanes.network, self.kind)

    @cached_property
    def _turns(self) -> TurnChecker:
        return TurnChecker(TurnRules(self.lanes.network, self._job))

    def arc_of(self, lane: int) -> int:
        arcs = self.lanes.all[lane].arcs
        return next((arc for arc in arcs if self.passes.is_open[arc]), arcs[0])

    def step(self, lane: int, served: int | None = None, trip: int = 0) -> Step:
        start, end, _ = self.lanes.all[lane]
        edge, serves = self.arc_of(lane) >> 1 if served is None else served, served is not None
        return Step(edge=edge, start=start, end=end, service=serves, load=0.0, trip=trip)

    def seconds_of(self, drive: Sequence[Pass]) -> float:
        """With its turns, but with no service and no reload."""
        steps, arcs = (
            [self.step(one.lane) for one in drive],
            [self.arc_of(one.lane) for one in drive],
        )
        _, turns = self._turns.drive(steps, arcs, range(len(steps)), None)
        turning = sum(metres for _, metres in turns) * self.kind.seconds_per_metre
        return turning + sum(self.passes.travel_seconds[arc] for arc in arcs)

    def metres_of(self, passes: Sequence[Pass]) -> float:
        return float(sum(self.lanes.metres[one.lane] for one in passes))

    def whole_drive(self, pieces: list[list[Pass]]) -> list[Pass]:
        """The pieces of a track with shortest paths between. What cannot be joined is left out."""
        drive = list[Pass]()
        for piece in filter(None, map(self._within_reach, pieces)):
            if drive and drive[-1].lane == piece[0].lane:
                drive += piece[1:]
            elif not drive:
                drive = piece
            elif (link := self._bridge(drive, piece)) is not None:
                drive += link + piece
        if not drive:
            return []
        drive = self._with_site(drive) if not self.may_end_loaded else drive
        out = self._link([], drive, start=self.kind.origin)
        home = [] if self.kind.end is None else self._link(drive, [], end=self.kind.end)
        return [] if out is None or home is None else out + drive + home

    @cached_property
    def _reach(self) -> tuple[Sequence[bool], Sequence[bool]]:
        onward, end = self.moves.legal_reach(self.kind.origin, towards=False), self.kind.end
        homeward = onward if end is None else self.moves.legal_reach(end, towards=True)
        closed = self.moves.is_closed[: len(onward)]
        return (onward | closed).tolist(), (homeward | closed).tolist()

    def _within_reach(self, piece: list[Pass]) -> list[Pass]:
        """Without the one-way roads by which it comes onto the map and leaves it.

        Only a drive the wrong way could join those to the rest.
        """
        onward, homeward = self._reach
        piece = list(dropwhile(lambda one: not onward[one.lane], piece))
        return list(dropwhile(lambda one: not homeward[one.lane], piece[::-1]))[::-1]

    def _link(
        self, before: list[Pass], after: list[Pass], start: Hashable = None, end: Hashable = None
    ) -> list[Pass] | None:
        """From the end of one part or else from `start`, to another part or else to `end`."""
        start = self.lanes.all[before[-1].lane].end if before else start
        end = self.lanes.all[after[0].lane].start if after else end
        lanes = self.moves.link(
            [one.lane for one in before], start, [one.lane for one in after], end
        )
        return None if lanes is None else [Pass(lane, is_bridge=True) for lane in lanes]

    def _bridge(self, before: list[Pass], after: list[Pass]) -> list[Pass] | None:
        """By way of a site if one is close, since a site's own yard is seldom on the map."""
        direct = self._link(before, after)
        for site in self.sites if direct is not None else ():
            there = self._link(before, [], end=site)
            if there is not None and self.metres_of(there) < _YARD:
                onward = self._link(before + there, after)
                if onward is not None and self.metres_of(onward) < _YARD:
                    return there + onward
        return direct

    def _with_site(self, drive: list[Pass]) -> list[Pass]:
        """With a site after all that it may collect, or before all that it may deliver."""
        lanes, collects = self.lanes.all, self.kind.collects
        if (base := self.kind.end if collects else self.kind.origin) in self.sites:
            return drive

        def to_base(site: Hashable) -> float:
            link = (
                [] if base is None else self._link([], [], *(site, base)[:: 1 if collects else -1])
            )
            return math.inf if link is None else self.metres_of(link)

        vertices = [lanes[drive[0].lane].start, *(lanes[one.lane].end for one in drive)]
        if visits := [at for at, vertex in enumerate(vertices) if vertex in self.sites]:
            at = visits[-1 if collects else 0]
            empty = slice(at, None) if collects else slice(at)
            longest = _WAY_HOME_FACTOR * to_base(vertices[at]) + _WAY_HOME_METRES
            if self.metres_of(drive[empty]) <= longest and len(drive[empty]) < len(drive):
                return drive
        links = (
            (self._link(drive, [], end=site) if collects else self._link([], drive, site), site)
            for site in self.sites
        )
        ways = [(self.metres_of(way) + to_base(at), way) for way, at in links if way is not None]
        link = min(ways, key=lambda way: way[0])[1] if ways else []
        return drive + link if collects else link + drive
