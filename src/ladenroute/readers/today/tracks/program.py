"""A mixed-integer program of many choices under a few limits, solved well but not to the end."""

import math

import numpy as np
from scipy.sparse import csc_array

from ladenroute.proofs.highs import HighsJob, load_job, run_highs

_BROKEN_LIMIT = 1e5  # For each unit too much.
_FREE_CHOICES = 300


class Program:
    """A mixed-integer program whose variables lie between 0 and a bound."""

    def __init__(self) -> None:
        self._columns = list[tuple[float, float, bool]]()
        self._choices = list[list[int]]()
        self._rows = list[tuple[dict[int, float], float, float]]()

    def variable(self, cost: float, most: float = 1.0, *, whole: bool = False) -> int:
        self._columns.append((cost, most, whole))
        return len(self._columns) - 1

    def choice(self, costs: list[float], count: int) -> list[int]:
        """A variable for each cost, of which so many are 1 and the others 0."""
        variables = [self.variable(cost) for cost in costs]
        self.require(dict.fromkeys(variables, 1.0), count, count)
        self._choices += [variables] * (len(variables) > count)
        return variables

    def require(self, terms: dict[int, float], least: float, most: float) -> None:
        self._rows.append((terms, least, most))

    def limit(self, terms: dict[int, float], most: float) -> None:
        """A limit that may be broken, at a high price."""
        self.require(terms | {self.variable(_BROKEN_LIMIT, math.inf): -1.0}, -math.inf, most)

    def solved(self) -> np.ndarray | None:
        """First the choices may be split. Then the split ones are made whole, with a few others.

        No clock limits it, so that the same tracks always give the same rounds.
        """
        costs, highest, whole = map(np.array, zip(*self._columns, strict=True))
        terms, least, most = zip(*self._rows, strict=True)
        cells = [(row, *cell) for row, own in enumerate(terms) for cell in own.items()]
        rows, columns, factors = map(np.array, zip(*cells, strict=True))
        at, lowest = (rows.astype(np.int32), columns.astype(np.int32)), np.zeros(len(costs))
        matrix = csc_array((factors, at), shape=(len(terms), len(costs)))
        job = {
            "cost": costs,
            "lower": lowest,
            "upper": highest,
            "integral": whole,
            "row_lower": np.array(least, dtype=float),
            "row_upper": np.array(most, dtype=float),
            "matrix": (matrix.indptr, matrix.indices, matrix.data),
            "options": {"mip_max_nodes": 1, "mip_rel_gap": 0.02},
        }

        if (values := _solution_of(job)) is None:
            return None
        lowest[whole] = highest[whole] = values[whole].round()
        for number, choice in enumerate(self._choices):
            whole[choice], rounded = True, values[choice].round()
            is_free = number % (len(self._choices) // _FREE_CHOICES + 1) == 0
            if not is_free and np.allclose(values[choice], rounded):
                lowest[choice] = highest[choice] = rounded
        return _solution_of(job)


def _solution_of(job: HighsJob) -> np.ndarray | None:
    if (highs := load_job(job)) is None:
        return None
    run_highs(highs)
    solution = highs.getSolution()
    return np.array(solution.col_value) if solution.value_valid else None
