"""Two ways to share annealing out over the threads: many tours, or districts of one."""

from ladenroute.search.annealer import Annealer
from ladenroute.search.annealing import Heat
from ladenroute.search.districts import DISTRICT_GAPS, District, growth_of_districts
from ladenroute.search.neighbourhoods import NEIGHBOURHOOD_GAPS, new_stop_flag
from ladenroute.sequence.run import Run

_REPLACED_SHARE = 0.12
_MOST_MOVES_A_ROUND = 150_000
_MOVES_A_DISTRICT_GAP = 400
_MOVES_A_DISTRICT_GAP_AT_PORTS = 100  # With fewer moves to spend, each district must still come up.


class Population:
    """Tours that cool side by side. The worst are now and then replaced by copies of the best."""

    def __init__(self, annealers: list[Annealer], run: Run) -> None:
        self.annealers, self._run = annealers, run

    def advance(self, heat: Heat, most_moves: int) -> int:
        """Return the moves made on each thread."""
        threads = self._run.threads
        a_thread = len(self.annealers) // threads
        usual = int(_MOST_MOVES_A_ROUND * growth_of_districts(self.annealers[0].tour))
        moves = min(most_moves, usual) // a_thread + 1

        def advance(thread: int) -> None:
            for annealer in self.annealers[thread::threads]:
                annealer.advance(heat, moves)

        self._run.in_parallel(advance, range(threads))
        return moves * a_thread

    def select(self) -> None:
        ranked = sorted(self.annealers, key=lambda annealer: annealer.cost)
        count = int(len(ranked) * _REPLACED_SHARE + self._run.rng.random())
        for rank in range(min(count, len(ranked) // 2)):
            ranked[-1 - rank].take_tour_of(ranked[rank])


class SharedTour:
    """One tour, the best of the annealers', of which each thread anneals a district.

    If they `race`, all stop when the first is done. Then none idles, but no run repeats.
    """

    def __init__(self, annealers: list[Annealer], run: Run, *, race: bool) -> None:
        self.annealers = [min(annealers, key=lambda annealer: annealer.cost)]
        self._workers, self._run, self._race = annealers, run, race

    def advance(self, heat: Heat, most_moves: int) -> int:
        leader, stop_flag = self.annealers[0], new_stop_flag() if self._race else None
        gaps = len(leader.tour.gaps)
        count = min(len(self._workers), gaps // NEIGHBOURHOOD_GAPS)
        size = min(int(DISTRICT_GAPS * growth_of_districts(leader.tour)), gaps // count)
        a_gap = _MOVES_A_DISTRICT_GAP_AT_PORTS if heat.has_ports else _MOVES_A_DISTRICT_GAP
        division, moves = leader.divide(count, size), min(most_moves, size * a_gap)

        def advance(number: int) -> District:
            district = division.cut_out(number + 1)
            self._workers[number].anneal_district(district, heat, moves, stop_flag)
            return district

        leader.join(division, self._run.in_parallel(advance, range(count)))
        return moves

    def select(self) -> None:
        """There is only the one."""
