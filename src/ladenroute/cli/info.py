"""`ladenroute info`."""

import math
from collections import defaultdict
from collections.abc import Iterable

from ladenroute.cli.job import NO_FLAGS, Job, Network
from ladenroute.cli.messages import print_facts
from ladenroute.model.cells import printable
from ladenroute.model.edge import Edge
from ladenroute.model.errors import list_edges
from ladenroute.writers.summary import describe_job, figure, length_text

_CLASSES_LISTED = 30


def info(network: Network = None, /, *, job: Job = NO_FLAGS) -> None:
    """Show how a network was understood."""
    from ladenroute.sequence.problem import unreachable_edges

    instance, understood = job.read(network)
    edges, unreachable = instance.edges, unreachable_edges(instance)

    def lengths(some: Iterable[Edge]) -> str:
        whole, required = zip(
            *((e.length, e.length * e.required) for e in some), (0, 0), strict=True
        )
        texts = [length_text(instance, math.fsum(part)) for part in (whole, required)]
        return "{} ({} required)".format(*texts)

    facts = {
        **understood,
        "Vertices": f"{len(instance.vertices):,}",
        "Edges": f"{len(edges):,} ({sum(edge.required for edge in edges):,} required, "
        f"{sum(edge.oneway for edge in edges):,} one-way)",
        "Length": lengths(edges),
    }
    by_class = defaultdict(list)
    for edge in edges:
        if edge.street_class:
            by_class[edge.street_class].append(edge)
    for name in sorted(by_class, key=lambda name: -len(by_class[name]))[:_CLASSES_LISTED]:
        facts[f"  {printable(name)}"] = lengths(by_class[name])
    facts |= {
        "Demand": figure(instance.total_demand),
        "Job": describe_job(instance),
        "Unreachable": f"{len(unreachable):,} of the required edges",
    }
    print_facts(facts)
    if unreachable:
        print(list_edges(edges, unreachable))
