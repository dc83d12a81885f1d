"""The tuning constants of the search across trips.

Work is counted in moves. One move is one exchange tried, and other work is converted to that.
"""

from typing import NamedTuple


class MoveMix(NamedTuple):
    """How often each move is tried. A chance is out of 256."""

    ruins: int = 1  # In each step of the annealing, followed by the exchanges.
    exchanges: int = 15
    tail_swap_chance: int = 70  # Of an exchange between two trips. The others swap segments.
    reversal_chance: int = 70  # Of an exchange within a trip. The others swap segments.


class SubproblemShape(NamedTuple):
    """How large a subproblem is, and how it is annealed."""

    movable_tasks: int = 400
    least_trips: tuple[int, int] = (2, 5)  # Drawn from this range.
    moves: int = 500_000
    mix: MoveMix = MoveMix()


class TripSearchParams(NamedTuple):
    """Kernels read these as they are compiled, but for the shapes of subproblems."""

    # Temperatures, as multiples of what driving a typical street costs.
    start_temperature: float = 1.4
    end_temperature: float = 0.02
    moves_a_task_to_start_hot: int = 100_000  # A smaller budget starts cooler.
    # At these shares of the budget, all chains go on from the best one.
    restarts_from_best: tuple[float, ...] = (0.5, 0.7, 0.85)

    # Subproblems.
    subproblem: SubproblemShape = SubproblemShape()
    # An ample budget anneals each up to so many times as long, so that less goes on copying.
    most_stretch: float = 3.0
    most_trips: int = 40
    least_moves_a_subproblem: int = 2_000
    least_subproblems: int = 30  # In one cooling, on each thread.
    # A budget below so many moves a task gets small subproblems, to reach each street often.
    moves_a_task_for_large_subproblems: int = 20_000
    small_subproblem: SubproblemShape = SubproblemShape(200, (3, 8), 120_000, MoveMix(1, 45))
    least_trips_a_thread: int = 6  # With fewer, each thread anneals its own copy of the plan.
    least_rounds_a_thread: int = 3  # The same under a shift, where threads share no round.
    tasks_a_batched_subproblem: int = 2500  # A larger plan gives each thread several at a time.
    most_subproblems_a_batch: int = 6
    overlong_share: float = 0.4  # Of subproblems, which are centred on a round that is too long.
    next_round_chance: float = 0.6  # That the second round is the nearest of those not passed over.
    # A subproblem's trips hold its movable tasks so many times over, by a draw from these.
    multiples_of_movable: tuple[int, ...] = (1, 1, 4)
    neighbours: int = 32  # Of each oriented task. Ruins use all, and exchanges the nearer half.

    # Ruin and recreate.
    most_strings: int = 4
    longest_string: int = 10
    blink_chance: int = 12  # Out of 256: that a better position is passed over.
    positions_a_move: int = 20  # Trying so many takes as long as one exchange.

    # How a swap of segments finds its second pair of cuts, in chances out of 256: near each other,
    # or else with one segment empty, which relocates the other. The rest fall at random.
    near_cuts_chance: int = 130
    relocation_chance: int = 70

    # The clock. A hopeful exchange, out of 256, is timed even if only a saving of waits or lateness
    # would pay for it. A virtual task is kept short, since no break can fall inside it.
    hopeful_chance: int = 32
    activities_a_move: int = 40
    longest_virtual_task: float = 600.0
    lateness_penalty: float = 0.07  # Times the duration penalty's factor, and a second's cost.
    # A second of service in a round that is to be emptied costs so many seconds more.
    emptying_weight: float = 5.0

    # The capacity penalty adapts by this rate at each step, so that this share of states is
    # feasible. It stays within a range, in multiples of its starting value.
    capacity_penalty_rate: float = 0.002
    feasible_share: float = 0.3
    capacity_penalty_range: tuple[float, float] = (1e-3, 1e4)
    repair_factor: int = 2  # Times its moves, in which a subproblem may still become feasible.
    most_drift: float = 0.5  # Temperatures for each task, by which its last state may be dearer.
    repair_rate_factor: int = 10  # The penalty then rises at so many times its rate.

    # The duration penalty grows while any round is too long, and shrinks otherwise. At its least,
    # a round that is 1% too long pays 0.6 times as much again for its last second.
    duration_penalty_range: tuple[float, float] = (30.0, 3000.0)
    duration_penalty_growth: float = 1.15
    target_share_of_shift: float = 0.99
    target_share_if_emptying: float = 0.97  # Room then spreads to where it is wanted.
    even_enough: float = 1.015  # The longest round against the mean.
    price_of_unevenness: float = 10.0  # Beyond that, each 1% counts as 10% more cost.

    # Territories. Serving a street far outside its round's costs as much as driving it so many
    # times more. Far means so many mean street lengths.
    territory_weight: float = 2.0
    territory_weight_if_even: float = 0.7  # No brimful shift pushes streets out of these rounds.
    far_from_territory: float = 4
    most_tasks_without_territories: int = 20
    territory_weight_if_tidy: float = 10.0
    far_from_territory_if_tidy: float = 2
    # A tidy round's territory is its longest connected pieces, found anew after so many steps.
    pieces_of_territory: int = 2
    steps_a_territory: int = 5
    bisection_tries: int = 3
    most_tasks_to_bisect_again: int = 30_000

    # Moving a street to another round than today's costs as much as driving it so many times. Under
    # a limit, the price grows after each step that moves too much, and falls after any other.
    price_of_change_range: tuple[float, float] = (0.05, 300.0)
    first_price_of_change: float = 1.0
    price_of_change_steps: tuple[float, float] = (1.3, 0.92)
    even_days: float = 0.08  # The share by which a day's serving may drift from the mean.
    # In multiples of what driving a typical street costs: serving a task where it is barred, and
    # each piece in which a short street is served.
    bar: float = 1e7
    charge_for_piece: float = 3.0
    glue_chance: float = 0.6  # That a subproblem moves whole streets only.
    weight_of_crews: float = 0.5  # Of that charge, for each task that leaves its street's round.
    weight_of_strays: float = 10.0  # Each 1% counts as so many percent of streets in pieces.


PARAMS = TripSearchParams()
