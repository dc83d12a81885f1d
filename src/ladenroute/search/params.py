"""The tuning constants of the search for one trip. Kernels compile them in as constants."""

from typing import NamedTuple


class MoveParams(NamedTuple):
    """How moves are proposed and accepted. Each chance is out of 256."""

    # One draw picks the kind of move. Above both of these it cuts four deadheads.
    two_cuts_below: int = 14
    three_cuts_below: int = 112
    # One draw picks a third cut. Above all of these it is near the first cut's loose end.
    third_adjacent_below: int = 26  # A few blocks along the tour.
    third_anywhere_below: int = 36
    third_chained_below: int = 191  # Near the second cut's loose end, as in Lin–Kernighan.
    same_junction_chance: int = 170  # That only candidates at the same junction count.
    same_junction_chance_in_second_pair: int = 205  # The same for the last two of four cuts.
    close_in_tour_chance: int = 170  # That of four candidates the closest in the tour is taken.
    moves_of_one_kind: int = 32  # In a row, so that branches are predicted. A power of 2.

    hopeless: float = 12.0  # Temperatures. A dearer move would pass under once in 100,000 tries.
    tie: float = 0.05  # Temperatures. A smaller change counts as a tie.
    tie_chance: int = 80  # That a tie is tried: making a move takes far longer than pricing it.
    candidates: int = 48  # The most that are listed for a place.
    candidates_elsewhere: int = 24  # The most of those at other junctions.

    region_centres: tuple[int, ...] = (1, 2, 4)  # A region grows around so many junctions.
    passing_samples: int = 32  # Long deadheads that are tested for passing near a centre.
    region_reach: int = 3  # Vertices searched, in multiples of those that a region spans.


class CoolingParams(NamedTuple):
    """The temperatures, and how the work is shared out. "At ports" means where turns count."""

    # Temperatures, in typical street lengths divided by the number of streets at a junction.
    hot: float = 2.5
    cold: float = 0.08
    frozen: float = 0.004
    cold_at: float = 0.87  # The share of a cooling that goes from hot to cold.
    street_degree: float = 2.5  # Streets at a junction. A denser network starts less hot.
    least_load_share: float = 0.05  # A lighter load lowers the cold temperatures no further.
    moves_per_task_to_start_hot: int = 5000  # With fewer, a cooling starts less hot.
    uniform_share: float = 0.6  # The part of a temperature that is the same all along the route.
    slack: float = 0.06  # Extra deadhead still priced, in street lengths at the mean weight.
    least_weight: float = 0.01  # Of the mean weight. It limits that slack for an empty vehicle.
    # With turns few moves are free, since most need a U-turn or a drive around a block.
    hotter_at_ports: int = 6
    more_slack_at_ports: int = 15

    first_trial_moves_per_task: int = 200  # In the shortest of the trial coolings.
    trial_growth: int = 8  # Each trial is so many times as long as the one before.
    most_long_coolings: int = 16  # A larger budget makes them longer instead.
    least_steps: int = 40  # Temperatures in a cooling.
    most_moves_per_step: int = 150_000  # On each thread, between two looks at the clock.

    # Each tour of a population needs so many moves per pair of tasks, or per task if that is more.
    tour_moves_per_pair: int = 40
    tour_moves_per_task: int = 3000
    most_tours_per_thread: int = 16
    selections: int = 40  # Times in a cooling that the worst tours are replaced.
    replaced_share: float = 0.12  # Of the tours, in each selection.
    # So often, each task is moved to its first pass. A tour too small to share does so each time.
    selections_per_reordering: int = 3
    selections_per_reordering_at_ports: int = 10

    most_deadheads_at_once: int = 256  # A tour up to this size is annealed whole.
    neighbourhood_size: int = 96  # The deadheads of a larger tour that are annealed at a time.
    moves_per_deadhead: int = 100  # In one visit to a neighbourhood.
    district_size: int = 1500  # Deadheads. What a visit copies and sums again grows with this.
    districts_grow_from: int = 30_000  # Deadheads. Beyond, districts grow with the tour.
    most_district_growth: float = 3.0  # Times the usual size.
    moves_per_district_deadhead: int = 400  # Before the threads' districts are joined again.
    moves_per_district_deadhead_at_ports: int = 100  # So that a small budget reaches them all.
    least_tasks_to_share: int = 3000  # From here, all threads may work on one tour.
    # The share of a cooling before they do. The order of districts sets early, and pins hinder it.
    shared_from: float = 0.1


MOVES, COOLING = MoveParams(), CoolingParams()
