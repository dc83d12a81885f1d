"""What a plan costs, in words: its money, and the objective's cost, saving and gap."""

import math
from collections.abc import Mapping, Sequence

from ladenroute.model.cost import energy_of, rates_for
from ladenroute.model.job import PLAIN_OBJECTIVES, Job
from ladenroute.model.network import Network
from ladenroute.model.plan import Tally, money_of
from ladenroute.model.solution import Progress, Solution
from ladenroute.model.vehicle import PRESETS, PRICES, Vehicle
from ladenroute.writers.wording import (
    counted,
    energy_text,
    figure,
    fuel_word,
    length_text,
    money_text,
    time_text,
    vehicles_of,
)

_LEAST_SAVING = 0.0005  # Less would read 0.0%.
_PROVED_GAP = 1e-8  # Less is rounding.
# A plan goes on gaining up to about so many seconds for each street, added up over the threads.
_SECONDS_A_STREET, _LEAST_SECONDS_ADVISED, _LEAST_GAP_ADVISED = 0.03, 30, 0.02


def overtime_of(rounds: Sequence[Tally]) -> tuple[float, float]:
    """Return the seconds of overtime in these rounds, and all that the crew is paid for them."""
    seconds = pay = 0.0
    for one in rounds:
        prices = rates_for("money", one.vehicle_type.vehicle)
        past = max(0.0, one.duration - prices.overtime_after)
        seconds += past
        pay += past * (prices.per_second + prices.per_overtime_second)
    return seconds, pay


def spending_text(job: Job, rounds: Sequence[Tally]) -> str:
    """Say where the money for these rounds goes."""
    parts = {name: money_text(amount) for name, amount in money_of(rounds).items()}
    seconds, pay = overtime_of(rounds)
    if seconds:
        parts["crew"] += f" ({money_text(pay)} of it for {time_text(seconds)} of overtime)"
    fuel = fuel_word(*([one.vehicle_type.vehicle for one in rounds] or vehicles_of(job)))
    names = {"vehicles": "vehicle" if len(rounds) == 1 else "vehicles", "energy": fuel}
    return ", ".join(f"{names.get(name, name)} {text}" for name, text in parts.items())


def assumed_prices(vehicle: Vehicle) -> dict[str, float]:
    """Return the prices that are still those of the vehicle's preset."""
    preset = vars(PRESETS[vehicle.name]) if vehicle.name in PRESETS else {}
    return {name: preset[name] for name in PRICES if 0 != vars(vehicle)[name] == preset.get(name)}


def has_assumed_prices(vehicle: Vehicle) -> bool:
    """Whether a fleet's vehicle, which has a name of its own, keeps all of some preset's prices."""
    return vehicle.has_prices and any(
        all(vars(vehicle)[name] == vars(preset)[name] for name in PRICES)
        for preset in PRESETS.values()
    )


def amount_text(network: Network, job: Job, cost: float) -> str:
    """Give an amount of the objective in the unit that a depot's manager counts in."""
    if not job.vehicle:
        return figure(cost)
    match job.objective:
        case "money":
            return money_text(cost)
        case "time":
            return time_text(cost) if cost >= 60 else f"{cost:.0f} s"
        case "distance":
            return length_text(network, job, cost)
        case "energy":
            return energy_text(vehicles_of(job)[0], cost)
        case "load" if job.fleet:  # Each type turns it into fuel at its own rate.
            return f"{figure(cost)} kg m"
        case "load":
            return energy_text(job.vehicle, energy_of(job.vehicle, 0, 0, cost))


def cost_text(job: Job, cost: float) -> str:
    """Give the figure that the search minimises, as the result holds it."""
    if not job.vehicle:
        return figure(cost)
    units = {
        "load": "kg m, or weight times distance",
        "distance": "m",
        "time": "s",
        "energy": vehicles_of(job)[0].unit,
        "money": "in money",
    }
    return (
        f"{money_text(cost) if job.objective == 'money' else figure(cost)} {units[job.objective]}"
    )


def saving_text(solution: Solution, stated: Mapping[str, float]) -> str | None:
    """Say what is saved against the shortest plan, if anything. A route file may state that."""
    job, energy = solution.job, solution.energy
    if solution.undone:
        return None
    fuel = fuel_word(*vehicles_of(job))
    against = f"a shortest {'tour' if solution.fleet.is_one_trip else 'plan'}"
    if job.objective in PLAIN_OBJECTIVES:
        share = (energy.saving if energy else None) or stated.get("saving", 0.0)
        return f"{share:.1%} of the {fuel} of {against}" if share >= _LEAST_SAVING else None
    shortest = stated.get("shortest_cost", solution.shortest_cost)
    if shortest is None or (saved := shortest - solution.cost) < _LEAST_SAVING * abs(shortest):
        return None
    amount, nothing = (amount_text(solution.network, job, one) for one in (saved, 0.0))
    if amount == nothing:
        return None
    if solution.cost <= 0:  # A share of what is won back downhill would mean nothing.
        return f"{amount} against {against}"
    return f"{amount}, or {saved / shortest:.1%} of the {_minimised(solution)} of {against}"


def gap_text(solution: Solution) -> str:
    """Say how much a better plan could save."""
    cost, bound, what = solution.cost, solution.lower_bound, _minimised(solution)
    if solution.undone:
        return "not known, since the plan leaves work undone"
    if cost - bound <= _PROVED_GAP * abs(cost) and (bound or not cost):
        return f"none: it is proved that no plan takes less {what}"
    if not _is_known(bound):
        return "not known: a much better plan may exist"
    # Each is rounded up, so that it stays true.
    if bound < 0:
        step = 10 ** (math.floor(math.log10(cost - bound)) - 1)
        most = amount_text(solution.network, solution.job, math.ceil((cost - bound) / step) * step)
    else:
        most = f"{math.ceil(1000 * solution.gap - 1e-9) / 1000:.1%} of the {what}"
    return f"a better plan may exist, but none can save more than {most}"


def advice_on_time(solution: Solution) -> list[tuple[str, str]]:
    """Say so if the search of a plan was short for its size."""
    streets = sum(step.service for step in solution.route.steps)
    seconds = _SECONDS_A_STREET * streets / max(1, solution.threads)
    is_open = solution.gap > _LEAST_GAP_ADVISED and not (solution.is_score or solution.broken)
    is_plan = len(solution.trip_tallies) > 1 and solution.method == "auto"
    if not (is_plan and is_open and seconds > max(3 * solution.seconds, _LEAST_SECONDS_ADVISED)):
        return []
    minutes = counted(math.ceil(seconds / 60), "minute")
    return [("More time", f"would probably pay: a plan of this size gains for about {minutes}")]


def progress_text(network: Network, job: Job, now: Progress) -> str:
    """Describe a search's best route so far."""
    if not job.vehicle:
        return f"cost {figure(now.cost)}, gap {now.gap:.2%}"
    if math.isinf(now.cost):
        return "looking for a first plan"
    text = f"{'costs ' * (job.objective == 'money')}about {amount_text(network, job, now.cost)}"
    if not _is_known(now.lower_bound):
        return text
    most = f"{now.gap:.1%}"
    if now.lower_bound < 0:
        most = amount_text(network, job, now.cost - now.lower_bound)
    return f"{text}, at most {most} left to save"


def _is_known(lower_bound: float) -> bool:
    return math.isfinite(lower_bound) and lower_bound != 0


def _minimised(solution: Solution) -> str:
    """Name what the cost is in proportion to. The objective `load` knows no hills."""
    fuel = fuel_word(*vehicles_of(solution.job))
    on_the_flat = f"{fuel} on the flat" if solution.network.heights else fuel
    return {
        "load": "weight times distance" if solution.job.fleet else on_the_flat,
        "distance": "distance, turns included",
        "energy": fuel,
    }.get(solution.job.objective, solution.job.objective)
