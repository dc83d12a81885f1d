"""What a solve returns, and what it reports on the way."""

import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from ladenroute.model.energy import Energy, energy_used
from ladenroute.model.instance import Instance, fingerprint, stored_job
from ladenroute.model.route import Route, is_u_turn
from ladenroute.model.values import plain_label

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible"]
StopReason = Literal[
    "proved", "finished", "time_limit", "memory_limit", "interrupted", "checkpoint"
]


def relative_gap(cost: float, lower_bound: float) -> float:
    """The share of the cost that a better route could save at most."""
    return max(0.0, (cost - lower_bound) / cost) if cost > 0 else 0.0


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a solve: the best `cost` so far, and the `fraction` of the budget spent."""

    seconds: float
    fraction: float
    cost: float
    lower_bound: float

    @property
    def gap(self) -> float:
        """(cost − lower bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked route, with its cost and a bound that no route can beat."""

    instance: Instance = field(repr=False)
    route: Route = field(repr=False)
    status: Status
    cost: float
    lower_bound: float
    method: str
    seed: int
    threads: int
    seconds: float
    stop_reason: StopReason
    shortest_tour: Route | None = field(default=None, repr=False)

    @property
    def gap(self) -> float:
        """The certified gap, (cost − lower bound) / cost."""
        return relative_gap(self.cost, self.lower_bound)

    @property
    def length(self) -> float:
        """The distance driven."""
        return math.fsum(self.instance.edges[step.edge].length for step in self.route.steps)

    @property
    def deadhead_length(self) -> float:
        """The distance driven without serving."""
        edges = self.instance.edges
        return math.fsum(edges[step.edge].length for step in self.route.steps if not step.service)

    @property
    def u_turns(self) -> int:
        """How often the vehicle drives straight back along the street that it came by."""
        return sum(is_u_turn(self.instance, *pair) for pair in pairwise(self.route.steps))

    @property
    def energy(self) -> Energy | None:
        """The fuel or energy used, if the instance has a vehicle."""
        instance, vehicle, classic = self.instance, self.instance.vehicle, self.shortest_tour
        if vehicle is None:
            return None
        used = energy_used(instance, vehicle, self.route)
        return Energy(
            used=used,
            unit=vehicle.unit,
            co2_kg=used * vehicle.co2_per_unit,
            shortest_tour_used=energy_used(instance, vehicle, classic) if classic else None,
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the content of a JSON route file."""
        instance, energy = self.instance, self.energy
        return {
            "format_version": FORMAT_VERSION,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "length": self.length,
            "deadhead_length": self.deadhead_length,
            "u_turns": self.u_turns,
            **({"energy": asdict(energy) | {"saving": energy.saving}} if energy else {}),
            "method": self.method,
            "seed": self.seed,
            "threads": self.threads,
            "seconds": self.seconds,
            "stop_reason": self.stop_reason,
            "network": {
                "name": Path(instance.name).name,
                "edges": len(instance.edges),
                "fingerprint": fingerprint(instance),
            },
            "options": {**instance.read_options, **stored_job(instance)},
            "skipped": list(self.route.skipped),
            "steps": [
                {
                    "edge": step.edge,
                    "from": plain_label(step.start),
                    "to": plain_label(step.end),
                    "service": step.service,
                    "load": step.load,
                }
                for step in self.route.steps
            ],
        }

    def write(self, path: str | PathLike[str], *, max_points: int | None = None) -> list[Path]:
        """Save the route in the format that the file's extension names. Return the files written.

        A GPX track with more than `max_points` points is split into numbered files.
        """
        from ladenroute.writers import write_route

        return write_route(self, Path(path), max_points)

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Draw the route, save it if given a .png or .svg, and return the Matplotlib figure."""
        from ladenroute.writers import plot_route

        return plot_route(self, None if path is None else Path(path))
