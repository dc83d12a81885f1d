"""Simulated annealing of a plan with several trips and rounds, one small subproblem at a time.

A task is a street to serve, a trip is what one load serves, and a round is one vehicle's trips.
A service is a task with its direction, and a place is a row of the distance table: a junction, or
where turns count one end of one task. A task that a turn restriction lets one enter in several ways
has a copy for each. Service 2c runs along copy c, 2c + 1 against it, and `task_of_copy` gives the
task. Everything here delivers: `sequence/problem.py` reverses a job that collects.

`cooling.py` runs the loop. At each temperature, on each thread:

1. `selection.py` picks a few trips that pass near each other, from at most two rounds.
2. `extraction.py` copies them into a `Subproblem` (`subproblem.py`), with its own distance table.
3. `annealing.py` tries moves on it, from `ruin_recreate.py` and `exchanges.py`. They sum a trip up
   by joining segments (`segment.py`), and price it with `sequence/cost_evaluator.py`.
   For a fleet, `timing.py` runs the clock over the moves that pass.
4. The new trips go back into the plan, which is offered to the `Incumbent` (`incumbent.py`).

The cost is a rate times the length and a rate times the moment (see `Segment`), with any price of
reloads and overtime. A length is what a drive costs the empty vehicle (`sequence/metric.py`). The
search adds a capacity penalty, a duration penalty and assignment costs, which no result includes.
`assignment.py` adds those up from `territories.py` (compact rounds), `continuity.py` (today's
rounds) and `tidying.py` (whole streets). `params.py` holds the tuning constants.
"""
