"""Two ways to share annealing out over the threads: many tours, or districts of one."""

from ladenroute.methods.auto.annealing import Heat
from ladenroute.methods.auto.districts import DISTRICT_GAPS, District
from ladenroute.methods.auto.neighbourhoods import NEIGHBOURHOOD_GAPS, new_whistle
from ladenroute.methods.auto.walker import Walker
from ladenroute.methods.run import Run

_REPLACED_SHARE = 0.12
_MOST_MOVES_A_ROUND = 150_000
_MOVES_A_DISTRICT_GAP = 400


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
    """One tour, the best of the walkers', of which each thread anneals a district.

    If they `race`, all stop when the first is done. Then none idles, but no run repeats.
    """

    def __init__(self, walkers: list[Walker], run: Run, *, race: bool) -> None:
        self.walkers = [min(walkers, key=lambda walker: walker.cost)]
        self._hands, self._run, self._race = walkers, run, race

    def walk(self, heat: Heat, most_moves: int) -> int:
        leader, whistle = self.walkers[0], new_whistle() if self._race else None
        gaps = len(leader.tour.gaps)
        count = min(len(self._hands), gaps // NEIGHBOURHOOD_GAPS)
        size = min(DISTRICT_GAPS, gaps // count)
        division, moves = leader.divide(count, size), min(most_moves, size * _MOVES_A_DISTRICT_GAP)

        def walk(number: int) -> District:
            district = division.cut_out(number + 1)
            self._hands[number].walk_in(district, heat, moves, whistle)
            return district

        leader.join(division, self._run.in_parallel(walk, range(count)))
        return moves

    def select(self) -> None:
        """There is only the one."""
