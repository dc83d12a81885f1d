"""A network, and the job to be done on it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.api import signatures
from ladenroute.api.signatures import with_signature_of
from ladenroute.model.closures import left_out, within_limits
from ladenroute.model.days import days_text, is_off
from ladenroute.model.edge import Edge
from ladenroute.model.errors import InputError, log, shown
from ladenroute.model.fleet_rows import FleetRow, Site, stand_in
from ladenroute.model.geography import Point
from ladenroute.model.job import Job, job_on
from ladenroute.model.network import Network, NetworkFields, total_demand
from ladenroute.model.options import BuildOptions, FrameOptions, ReadOptions
from ladenroute.readers.fleet.reading import with_fleet_and_sites
from ladenroute.readers.tables.containers import (
    network_of_dataframe,
    network_of_graph,
    rows_of_columns,
    rows_of_tuples,
)
from ladenroute.readers.tables.turns import with_turns
from ladenroute.streets.raw import RawNetwork, Row, network_of_rows
from ladenroute.streets.settling import settle
from ladenroute.writers.formats import write_network


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance(NetworkFields, Job):
    """A multigraph whose required edges a vehicle must serve, starting from `depot`.

    Make one with `ladenroute.read` or a `from_` method, and vary it with `dataclasses.replace`.
    `end` is None for a route back to the depot, a vertex, or "anywhere". `curb_weight` is the
    paper's W. With `collect`, the vehicle starts empty and its load grows. `turns` takes rows of
    (from, via, to, cost), and `closed` holds the (edge, reason) of each street that the vehicle may
    not drive. `notes` say what was assumed where the input was silent, and `read_options` how to
    read it the same way again.

    `capacity` is None for the vehicle's payload, and infinite (or "none") for no limit. `reload`
    holds the sites. `shift` is in seconds, and may be given as "8h".

    `fleet` holds a row for each type of vehicle, and `sites` the hours of those in `reload`. With
    a fleet, `vehicle` follows from it, and only says which streets any of them may drive.
    """

    ends_anywhere: bool = field(default=False, init=False)  # It follows from `end`.

    def __post_init__(self) -> None:
        for table, kind in (("fleet", FleetRow), ("sites", Site)):
            rows = getattr(self, table)
            if not (isinstance(rows, list | tuple) and all(isinstance(r, kind) for r in rows)):
                raise InputError(f"{table} is {shown(rows)}. Give a table to `read` as {table}=.")
        if self.fleet:
            vehicle = stand_in(self.fleet)
            vars(self).update(vehicle=vehicle, curb_weight=vehicle.curb_weight)
        edges, closed = within_limits(self.edges, self.vehicle)  # Another vehicle may be larger.
        vars(self).update(edges=edges, closed=(*self.closed, *closed))
        network = Network(**shared_fields(self, Network))
        job = job_on(network, Job(**shared_fields(self, Job)))
        for edge in (one for one in edges if one.required and is_off(one.days, job.days)):
            raise InputError(
                f"{edge} is served on {days_text(edge.days)}, which is none of the days. Give "
                "days= to `read`, which leaves such streets out."
            )
        vars(self).update(vars(network), **vars(job), _parts=(network, job))

    def __repr__(self) -> str:
        names = ("depot", "curb_weight", "end", "collect", "objective", "name")
        return f"Instance({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"

    @cached_property
    def total_demand(self) -> float:
        """The demand of all required edges: the paper's Q."""
        return total_demand(self.edges)

    @cached_property
    def left_out(self) -> tuple[tuple[Edge, str], ...]:
        """Each street that is to be served but is closed or out of reach, with the reason."""
        from ladenroute.sequence.fleet_problem import unreachable_edges  # It brings in Numba.

        network, job = parts_of(self)
        missed = left_out(network, job, unreachable_edges(network, job))
        return tuple((edge, reason) for edge, reason, _ in missed)

    def shape(self, edge: int, start: Hashable | None = None) -> tuple[Point, ...]:
        """The points along an edge, as driven from the vertex `start`."""
        return parts_of(self)[0].shape(edge, start)

    def write(self, path: str | PathLike[str]) -> None:
        """Save the network (.csv, .geojson, or benchmark .txt) or its MILP (.mps, .lp).

        The turns of a .csv go to NAME_turns.csv beside it, and a .txt's to NAME_txt_turns.csv.
        """
        write_network(*parts_of(self), Path(path))

    @staticmethod
    @with_signature_of(signatures.FromEdges)
    def from_edges(edges: Iterable[Any], **options: Any) -> "Instance":
        """Build from `Edge`s or tuples of (from, to, length[, demand, required, oneway, name])."""
        return _from_rows(rows_of_tuples(edges), options)

    @staticmethod
    @with_signature_of(signatures.FromArrays)
    def from_arrays(
        starts: Iterable[Any],
        ends: Iterable[Any],
        lengths: Iterable[Any],
        demands: Iterable[Any] | None = None,
        *,
        required: Iterable[Any] | None = None,
        oneway: Iterable[Any] | None = None,
        names: Iterable[Any] | None = None,
        **options: Any,
    ) -> "Instance":
        """Build from arrays or lists that hold one value for each edge."""
        columns = {"from": starts, "to": ends, "length": lengths, "demand": demands}
        columns |= {"required": required, "oneway": oneway, "name": names}
        return _from_rows(rows_of_columns(columns), options)

    @staticmethod
    @with_signature_of(signatures.FromDataframe)
    def from_dataframe(frame: Any, **options: Any) -> "Instance":
        """Build from a pandas DataFrame with the columns of a CSV edge list."""
        asked = with_fleet_and_sites(ReadOptions(**FrameOptions.of(options).given()))
        return instance_of(*with_turns(network_of_dataframe(frame, asked), asked))

    @staticmethod
    @with_signature_of(signatures.FromNetworkx)
    def from_networkx(graph: Any, *, length: str | None = None, **options: Any) -> "Instance":
        """Build from a NetworkX graph of any kind, in the order of `graph.edges`.

        `length` names the attribute to use; by default that is "length", or else "weight". The
        edges of a directed graph are one-way unless they have `oneway=False`. The two arcs that
        OSMnx gives a two-way street are one edge.
        """
        asked = with_fleet_and_sites(ReadOptions(**FrameOptions.of(options).given()))
        return instance_of(*with_turns(network_of_graph(graph, length, asked), asked))


def parts_of(instance: Instance) -> tuple[Network, Job]:
    """The streets and the job, which the rest of the package keeps apart."""
    if not isinstance(instance, Instance):
        raise InputError(f"{shown(instance)} is not an Instance. Make one with ladenroute.read.")
    parts: tuple[Network, Job] = vars(instance)["_parts"]
    return parts


def instance_of(raw: RawNetwork, options: ReadOptions) -> Instance:
    network, job = settled(raw, options)
    instance = Instance(**shared_fields(network, Instance), **shared_fields(job, Instance))
    for note in network.notes:
        log.warning("%s", note)
    return instance


def settled(raw: RawNetwork, options: ReadOptions) -> tuple[Network, Job]:
    """Done streets are taken out last, since they are matched to the edges as those end up."""
    network, job = settle(raw, options)
    if not options.done:
        return network, job
    from ladenroute.readers.today.done import without_done

    return without_done(network, job), job


def shared_fields(source: Any, target: Any) -> dict[str, Any]:
    """Return the source's values for the arguments of the target dataclass."""
    names = {one.name for one in fields(source)} & {one.name for one in fields(target) if one.init}
    return {name: getattr(source, name) for name in names}


def _from_rows(rows: Iterable[Row], options: Mapping[str, Any]) -> Instance:
    asked = with_fleet_and_sites(ReadOptions(**BuildOptions.of(options).given()))
    return instance_of(*with_turns(network_of_rows(rows), asked))
