"""What an edge list or benchmark text cannot say about where a vehicle may drive."""

from collections.abc import Iterator
from dataclasses import replace

from ladenroute.model.edge import Edge, timing_fields_of
from ladenroute.model.fleet import fleet_of
from ladenroute.model.job import Job
from ladenroute.model.network import Network
from ladenroute.model.speeds import seconds_on
from ladenroute.model.turning import TurnRules


def without_stops(network: Network, job: Job) -> Network:
    """Each street keeps its stops' demand, and with a vehicle their time."""

    def plain(edge: Edge) -> Edge:
        seconds = seconds_on(edge, job.vehicle)[1] if job.vehicle else edge.service_time
        return replace(edge, stops=(), service_time=seconds) if edge.stops else edge

    return replace(network, edges=tuple(map(plain, network.edges)), stops_left_out=())


def lost_as_edge_list(network: Network, job: Job) -> Iterator[str]:
    if idle := sum(not turn.binds(job.vehicle) for turn in network.turns):
        yield f"the turns and barriers that stop only larger vehicles ({idle:,})"
    if network.heights:
        yield "the heights"
    if network.closed:
        yield f"the closed streets ({len(network.closed):,})"
    if TurnRules(network, job).minds_angles:
        yield "the cost of sharp turns and of turns across the traffic"


def lost_as_benchmark(network: Network, job: Job) -> Iterator[str]:
    """Yield what benchmark text loses. It holds part of a job, so the rest is named too."""
    yield from lost_as_edge_list(network, job)
    if any(edge.limits for edge in network.edges):
        yield "the limits on weight or size"
    if timing_fields_of(network.edges):
        yield "the streets' times and speeds"
    if any(edge.hours for edge in network.edges):
        yield "the streets' hours"
    if job.days or any(edge.days for edge in network.edges):
        yield "the days"
    if not fleet_of(network, job).is_one_trip:
        yield "the capacity, reload sites, vehicles and shift"
    rules = TurnRules(network, job)
    if rules.u_turn or rules.only_at_dead_ends:
        yield "the rule for U-turns"
