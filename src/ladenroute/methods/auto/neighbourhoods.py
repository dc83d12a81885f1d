"""Anneal a tour one neighbourhood at a time: few enough gaps for a table and for cheap moves."""

from typing import NamedTuple

import numpy as np

from ladenroute.graph.distances import Distances, TableRoom, measure_among, new_table_room
from ladenroute.jit import Flags, Ints, Records, index, inlined, kernel
from ladenroute.methods.auto.annealing import Heat, anneal
from ladenroute.methods.auto.partners import Partners, Sorting, list_partners, new_partners
from ladenroute.methods.auto.regions import ABSENT, UNMARKED, Marks, Surveyor, mark_region
from ladenroute.methods.auto.subtours import paste_back, summarise
from ladenroute.methods.auto.tour import Tour, empty_tour
from ladenroute.sequence.problem import Problem

NEIGHBOURHOOD_GAPS = 96


class Workbench(NamedTuple):
    """One thread's scratch space. The small tour's place p is the problem's `places[p]`."""

    marks: Marks
    cuts: Ints
    small: Tour
    places: Ints
    number_of_place: Ints
    room: TableRoom
    partners: Partners
    sorting: Sorting
    spare: Records
    best: Records


def new_workbench(problem: Problem, tour: Tour) -> Workbench:
    slots = 2 * NEIGHBOURHOOD_GAPS
    partners, sorting = new_partners(slots)
    return Workbench(
        marks=np.zeros(len(tour.gaps), np.uint16),
        cuts=np.zeros(NEIGHBOURHOOD_GAPS, np.int64),
        small=empty_tour(NEIGHBOURHOOD_GAPS),
        places=np.zeros(slots, np.int64),
        number_of_place=np.full(len(problem.vertex_of_place), ABSENT),
        room=new_table_room(problem.tasks.distances, slots),
        partners=partners,
        sorting=sorting,
        spare=np.empty_like(tour.slots),
        best=np.empty(slots, tour.slots.dtype),
    )


def new_whistle() -> Flags:
    """Threads that share one stop when the first of them has made all its visits."""
    return np.zeros(1, np.bool_)


@kernel
def anneal_neighbourhoods(
    tour: Tour,
    distances: Distances,
    surveyor: Surveyor,
    bench: Workbench,
    heat: Heat,
    visits: int,
    moves_a_visit: int,
    whistle: Flags,
) -> None:
    marks, small, table = bench.marks[: len(tour.gaps)], bench.small, bench.room.table
    for _ in range(visits):
        if whistle[0]:
            break
        mark_region(tour, distances, surveyor, marks, index(1), len(bench.cuts))
        _collect_marked(marks, bench.cuts)
        summarise(tour, bench.cuts, small)
        place_count = _renumber_places(bench)
        measure_among(distances, bench.places[:place_count], bench.room)
        list_partners(small, table, place_count, bench.partners, bench.sorting)
        state = surveyor.state
        anneal(small, table, bench.partners, heat, moves_a_visit, state, bench.spare, bench.best)
        paste_back(tour, bench.cuts, small.slots, bench.spare)
    whistle[0] = True


@inlined
def _collect_marked(marks: Marks, cuts: Ints) -> None:
    count = 0
    for gap in range(len(marks)):
        if marks[gap] != UNMARKED:
            marks[gap], cuts[count] = UNMARKED, gap
            count += 1


@inlined
def _renumber_places(bench: Workbench) -> int:
    """Number the small tour's places from 0, and return how many there are."""
    count = 0
    for slot in bench.small.slots:
        if bench.number_of_place[slot["place"]] == ABSENT:
            bench.number_of_place[slot["place"]], bench.places[count] = count, slot["place"]
            count += 1
        slot["place"] = bench.number_of_place[slot["place"]]
    for place in bench.places[:count]:
        bench.number_of_place[place] = ABSENT
    return count
