"""Two ways to share annealing out over the threads: many tours, or districts of one."""

import numpy as np

from ladenroute.methods.auto.annealing import Heat
from ladenroute.methods.auto.districts import District, Division
from ladenroute.methods.auto.neighbourhoods import NEIGHBOURHOOD_GAPS
from ladenroute.methods.auto.regions import mark_region
from ladenroute.methods.auto.walker import Walker
from ladenroute.methods.run import Run

_REPLACED_SHARE = 0.12
_MOST_MOVES_A_ROUND = 150_000
_DISTRICT_GAPS = 1500
_DISTRICT_CENTRES = (1, 2, 4)
_MOVES_A_DISTRICT_GAP = 100
_DSHARE = 1.0


class Population:
    """Tours that cool side by side. The worst are now and then replaced by copies of the best."""

    def __init__(self, walkers: list[Walker], run: Run) -> None:
        self.walkers, self._run = walkers, run

    def walk(self, heat: Heat, most_moves: int) -> int:
        """Return the moves made on each thread."""
        threads = self._run.threads
        a_thread = len(self.walkers) // threads
        moves = min(most_moves, _MOST_MOVES_A_ROUND) // a_thread + 1

        def walk(thread: int) -> None:
            for walker in self.walkers[thread::threads]:
                walker.walk(heat, moves)

        self._run.in_parallel(walk, range(threads))
        return moves * a_thread

    def select(self) -> None:
        ranked = sorted(self.walkers, key=lambda walker: walker.cost)
        count = int(len(ranked) * _REPLACED_SHARE + self._run.rng.random())
        for rank in range(min(count, len(ranked) // 2)):
            ranked[-1 - rank].take_tour_of(ranked[rank])


class Team:
    """One tour, the first walker's, of which each thread anneals a district."""

    def __init__(self, walkers: list[Walker], run: Run) -> None:
        self.walkers, self._hands, self._run = walkers[:1], walkers, run

    def walk(self, heat: Heat, most_moves: int) -> int:
        leader, run = self.walkers[0], self._run
        gaps = len(leader.tour.gaps)
        count = min(len(self._hands), gaps // NEIGHBOURHOOD_GAPS)
        size = max(NEIGHBOURHOOD_GAPS, min(_DISTRICT_GAPS, int(gaps / count / _DSHARE)))
        moves, marks = min(most_moves, size * _MOVES_A_DISTRICT_GAP), np.zeros(gaps, np.uint16)
        for mark in range(1, count + 1):
            centres = _DISTRICT_CENTRES[run.rng.integers(len(_DISTRICT_CENTRES))]
            mark_region(leader.tour, leader.distances, leader.surveyor, centres, marks, mark, size)
        division = Division(leader.tour, marks)

        def walk(number: int) -> District:
            district = division.cut_out(number + 1)
            self._hands[number].walk_in(district, heat, moves)
            return district

        division.join(run.in_parallel(walk, range(count)), leader.bench.spare)
        leader.least_cost = leader.cost
        return moves

    def select(self) -> None:
        """There is only the one."""
