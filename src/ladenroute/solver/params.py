"""How the solver shares its budget out among its steps. A move is the annealers' unit of work."""

import math
from typing import NamedTuple


class OneTripSchedule(NamedTuple):
    """The steps of `auto` for one trip."""

    for_shortest_tour: float = 0.2  # Of the budget: the tour that a saving is measured against.
    # Shares of a cooling's range of temperatures that are skipped, to keep a good sequence's shape.
    skipped_for_seed: float = 0.5
    skipped_for_mending: float = 0.8
    skipped_for_refining: float = 0.3
    for_mending: float = 0.3  # Of the first cooling of an initial route. The rest refines it.
    # A seed that costs so many times the best is dropped. It is blind to the load, which up to
    # there a cooling soon mends.
    poor_seed: float = 1.3

    # The exact search takes up to so many tasks, and gets these steps for each move of the budget.
    # A move takes as long as 30 steps of the Lagrangian relaxation.
    most_tasks_to_search: int = 40
    search_memory: int = 2**28
    beam_width: int = 200
    quick_search_steps: int = 2
    search_steps: int = 35
    relaxation_steps: int = 3
    least_relaxation_tries: int = 30
    # Shares of a time limit. A budget in moves is never cut by the clock, so that it repeats.
    for_quick_proof: float = 0.2
    for_proof: float = 0.5


class ProgramSchedule(NamedTuple):
    """The shares of the budget that go to the linear program, and when it is worth them."""

    for_seed: float = 0.4
    for_shortest: float = 0.7
    for_proof: float = 0.7
    for_plans: float = 0.15
    for_load: float = 0.25
    for_load_if_plain: float = 0.1  # A plain network has no one-ways and no turns.
    work_a_move: int = 60  # So much of its work takes about as long as a move.
    # With less work for each edge, the program would end before it tells anything.
    least_work_an_edge: int = 50_000
    least_work_an_edge_by_regions: int = 150_000
    least_tasks_an_island: int = 100  # Regions cannot join many islands well.
    most_plain_edges_of_plans: int = 1000  # Beyond, it adds under 0.5% to the nested cuts' bound.
    most_edges_without_nested_cuts: int = 300  # Up to here, it does a little better on its own.


class PlanSchedule(NamedTuple):
    """The steps of a plan with trips and rounds."""

    # Shares of the budget.
    for_sequence: float = 0.15
    for_sequence_of_one_trip: float = 0.6  # Where one load holds all the demand.
    for_shortest_plan: float = 0.15  # The plan that a saving is measured against.
    for_nested_cuts: float = 0.1
    # For annealing trips before they are shared out. Little of that is left if a round has few.
    before_rounds: float = 0.1
    before_rounds_of_many_trips: float = 0.3
    before_rounds_of_long_trips: float = 0.02  # Unless reloads have a price, and so stay whole.
    many_trips_a_round: int = 6
    before_packing: float = 0.88  # Rounds that are made of whole trips keep all of it.
    # From so many, a shift's rounds are made so: if rounds have a price, and if not. Only the
    # latter would otherwise keep to territories, which crews prefer.
    many_priced_rounds: int = 20
    many_rounds: int = 100

    most_tasks_measured_twice: int = 5000  # For that plan, where its paths are others.
    long_trip: int = 40  # The annealer for one trip orders so many tasks faster than the other.
    # The linear program orders a town as well, and then that annealer need not be compiled.
    most_tasks_ordered_by_program: int = 1500
    moves_a_task_and_cooling: int = 150_000  # An ample budget buys several coolings.
    most_coolings: int = 8
    reheats_a_cooling: int = 4
    warmth_of_rounds: float = 0.8  # See `Cooling.cool`.
    warmth_of_reheating: float = 0.72
    warmth_of_refining: float = 0.6
    warmth_of_packed: float = 0.2

    # Each try at the fewest rounds gets a share. There is one more with so many moves a task.
    tries_at_fewest: tuple[float, ...] = (0.35, 0.65)
    tries_at_fewest_if_ample: tuple[float, ...] = (0.3, 0.3, 0.4)
    ample_moves_a_task: int = 30_000
    # Rounds cannot all be brimful, and a few can come closer to it than many.
    slack_a_round: float = 0.003
    most_slack: float = 0.025
    mendable_overrun: float = 1.1  # Of the shift, by a round that is made of whole trips.
    trips_a_further_round: float = 0.3  # Each further round adds this share of a trip's overhead.


class FleetSchedule(NamedTuple):
    """The steps of a plan for a fleet."""

    for_order: float = 0.15  # Of the budget: one round of all tasks, from which the mixes start.
    for_race: float = 0.4  # Of the rest.
    moves_a_task_and_mix: int = 25_000
    far_behind: float = 0.05
    most_mixes: int = 6
    # Of what is left, each try at making the plan legal or at dropping a round gets a share.
    tries: tuple[float, ...] = (0.25, 0.33)
    small_share_of_day: float = 0.15
    many_rounds_a_day: int = 6  # With so many, a day may have one more than another.
    # A second beyond one round's limits counts as so many, and one beyond all shifts as so many.
    price_of_overrun: float = 2.0
    price_of_shortage: float = 10.0


class TodaySchedule(NamedTuple):
    """The steps from today's rounds."""

    # If today's order is to be searched: its share of a time limit, and the share of the rest that
    # goes to searching it again after the plan.
    for_scoring: float = 0.3
    for_scoring_again: float = 0.25
    warmth_of_scoring: float = 0.8
    warmth_of_scoring_again: float = 0.5
    for_bound: float = 0.3  # Of what a fresh plan spends on it, since no order is sought meanwhile.
    # So many tries at mending a plan, and at dropping rounds. Each gets a share of what is left.
    tries: int = 2
    for_try: float = 0.3
    most_drops: int = 4
    for_drop: float = 0.2
    # A timetable with a wait before more of its services was made for other speeds.
    most_share_of_waits: float = 0.25


class TidySchedule(NamedTuple):
    """The search that makes a plan tidy."""

    for_plan: float = 0.35  # Of a time limit: the plan whose cost sets the allowance.
    effort: float = 2.0  # Times a default budget, since new territories take long to anneal.
    share_to_spend: float = 0.999
    # Each cooling's share of the budget, its warmth, and the share of the allowance above which the
    # price then falls. A city's first cooling is dear only because it is short.
    coolings: tuple[tuple[float, float, float], ...] = (
        (0.35, 0.6, 1.5),
        (0.27, 0.5, 1.0),
        (0.18, 0.4, 0.95),
        (0.1, 0.3, 0.95),
        (0.1, 0.2, 0.95),
    )
    # The price rises where less than this share is spent. Each factor is within the steps.
    least_spent: float = 0.6
    aim: float = 0.85
    for_loads: float = 0.5  # Of the allowance, beyond which the search goes back to the old rounds.
    price_steps: tuple[float, float] = (0.3, 3.0)
    # Until a tidier plan is kept, territories that take so many allowances after each cooling are
    # given up. Where the first plan has many strays, a lower price would hardly help.
    hopeless: tuple[float, ...] = (math.inf, math.inf, 1.35, -math.inf, math.inf)
    hopeless_if_woven: tuple[float, ...] = (1.9, 1.5, 1.25, -math.inf, math.inf)
    strays_of_woven: float = 0.2
    fill_of_shift: float = 0.955  # By the work of many woven rounds, once they are territories.


ONE_TRIP, PROGRAM, PLANS = OneTripSchedule(), ProgramSchedule(), PlanSchedule()
FLEETS, TODAY, TIDY = FleetSchedule(), TodaySchedule(), TidySchedule()
