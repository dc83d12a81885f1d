"""A network, and the job to be done on it."""

import hashlib
import logging
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from difflib import get_close_matches
from functools import cached_property
from os import PathLike
from typing import Any, Unpack

from ladenroute.model.edge import Edge
from ladenroute.model.errors import InputError, shown
from ladenroute.model.geography import Geography, Point
from ladenroute.model.limits import check_edge_count
from ladenroute.model.options import Objective, Options, given
from ladenroute.model.rows import (
    Row,
    rows_of_columns,
    rows_of_dataframe,
    rows_of_graph,
    rows_of_tuples,
)
from ladenroute.model.survey import Survey, survey_of, total_demand
from ladenroute.model.values import as_amount, as_choice, as_flag, plain_label
from ladenroute.model.vehicle import Vehicle

ANYWHERE = "anywhere"

log = logging.getLogger("ladenroute")


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A multigraph whose required edges a vehicle must serve, starting from `depot`.

    Make one with `ladenroute.read` or a `from_` method, and vary it with `dataclasses.replace`.
    `end` is None for a route back to the depot, a vertex, or "anywhere". `curb_weight` is the
    paper's W. With `collect`, the vehicle starts empty and its load grows. `notes` say what was
    assumed where the input was silent, and `read_options` how to read it the same way again.
    """

    edges: tuple[Edge, ...] = field(repr=False)
    depot: Hashable
    curb_weight: float
    end: Hashable | None = None
    collect: bool = False
    objective: Objective = "load"
    vertices: tuple[Hashable, ...] = field(default=(), repr=False)
    vehicle: Vehicle | None = field(default=None, repr=False)
    geography: Geography | None = field(default=None, repr=False, compare=False)
    skips_unreachable: bool = field(default=False, repr=False)
    read_options: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    name: str = field(default="", compare=False)
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        def settle(attribute: str, value: object) -> None:
            object.__setattr__(self, attribute, value)

        settle("edges", tuple(self.edges))
        check_edge_count(len(self.edges), self.name)
        ends = (vertex for edge in self.edges for vertex in (edge.start, edge.end))
        settle("vertices", tuple(dict.fromkeys((*self.vertices, *ends))))
        settle("curb_weight", as_amount(self.curb_weight, "The curb weight"))
        if self.vehicle and self.curb_weight != self.vehicle.curb_weight:
            raise InputError("curb_weight differs from the vehicle's. Give vehicle.curb_weight.")
        settle("collect", as_flag(self.collect, "collect"))
        settle("depot", self._find_vertex(self.depot, "depot"))
        if self.end is not None and not self.ends_anywhere:
            end = self._find_vertex(self.end, "end")
            settle("end", None if end == self.depot else end)
        as_choice(self.objective, "The objective", ("load", "distance"))

    def _find_vertex(self, wanted: object, role: str) -> Hashable:
        """Find a vertex by its label, or else by its label's text, as a flag or file gives it."""
        if isinstance(wanted, Hashable) and wanted in self.vertices:
            return self.vertices[self.vertices.index(wanted)]
        by_text = {str(plain_label(vertex)): vertex for vertex in self.vertices}
        text = str(plain_label(wanted))
        if text in by_text:
            return by_text[text]
        examples = get_close_matches(text, by_text, n=3) or list(by_text)[:3]
        listed = ", ".join(shown(by_text[example]) for example in examples)
        raise InputError(
            f"{self.name or 'The network'} has no vertex {shown(wanted)} to be the {role}. "
            + (f"Give one of its vertices, such as {listed}." if listed else "Add an edge.")
        )

    @property
    def ends_anywhere(self) -> bool:
        """Whether the route may stop wherever its last service ends."""
        return isinstance(self.end, str) and self.end == ANYWHERE and self.end not in self.vertices

    @cached_property
    def total_demand(self) -> float:
        """The demand of all required edges: the paper's Q."""
        return total_demand(self.edges)

    def shape(self, edge: int, start: Hashable | None = None) -> tuple[Point, ...]:
        """The points along an edge, as driven from the vertex `start`."""
        if self.geography is None:
            raise InputError(
                f"{self.name or 'The network'} has no coordinates. Give them with --nodes FILE."
            )
        street, positions = self.edges[edge], self.geography.positions
        points = street.shape or (positions[street.start], positions[street.end])
        return points if start in (None, street.start) else points[::-1]

    def write(self, path: str | PathLike[str]) -> None:
        """Save the network (.csv, .geojson, or benchmark .txt) or its MILP (.mps, .lp)."""
        from ladenroute.writers import write_instance

        write_instance(self, path)

    @staticmethod
    def from_edges(edges: Iterable[Any], **options: Unpack[Options]) -> "Instance":
        """Build from `Edge`s or tuples of (from, to, length[, demand, required, oneway, name])."""
        return _from_rows(rows_of_tuples(edges), options)

    @staticmethod
    def from_arrays(
        starts: Iterable[Any],
        ends: Iterable[Any],
        lengths: Iterable[Any],
        demands: Iterable[Any] | None = None,
        *,
        required: Iterable[Any] | None = None,
        oneway: Iterable[Any] | None = None,
        names: Iterable[Any] | None = None,
        **options: Unpack[Options],
    ) -> "Instance":
        """Build from arrays or lists that hold one value for each edge."""
        columns = {"from": starts, "to": ends, "length": lengths, "demand": demands}
        columns |= {"required": required, "oneway": oneway, "name": names}
        return _from_rows(rows_of_columns(columns), options)

    @staticmethod
    def from_dataframe(frame: Any, **options: Unpack[Options]) -> "Instance":
        """Build from a pandas DataFrame with the columns of a CSV edge list."""
        return _from_rows(rows_of_dataframe(frame), options)

    @staticmethod
    def from_networkx(
        graph: Any, *, length: str | None = None, **options: Unpack[Options]
    ) -> "Instance":
        """Build from a NetworkX graph of any kind, in the order of `graph.edges`.

        `length` names the attribute to use; by default that is "length", or else "weight". The
        edges of a directed graph are one-way unless they have `oneway=False`.
        """
        return _from_rows(rows_of_graph(graph, length), options, vertices=graph.nodes)


def fingerprint(instance: Instance) -> str:
    """The same for the same edges in the same order, whatever their file, names or job.

    Nine digits, since the last ones of a length on the globe vary from machine to machine.
    """
    text = "".join(
        f"{plain_label(edge.start)}\t{plain_label(edge.end)}\t{edge.length:.9g}\t"
        f"{edge.demand * edge.required:.9g}\t{edge.required:d}\t{edge.oneway:d}\n"
        for edge in instance.edges
    )
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:32]


def stored_job(instance: Instance) -> dict[str, Any]:
    """The options that set this job again, as JSON can hold them."""
    vehicle = instance.vehicle
    return {
        "depot": plain_label(instance.depot),
        "end": None if instance.end is None else plain_label(instance.end),
        **({"vehicle": asdict(vehicle)} if vehicle else {"curb_weight": instance.curb_weight}),
        "collect": instance.collect,
        "objective": instance.objective,
    }


def _from_rows(rows: Iterable[Row], options: Options, **facts: Any) -> Instance:
    return build_instance(survey_of(rows, **facts), given(options, Options))


def build_instance(survey: Survey, options: Mapping[str, Any], **extras: Any) -> Instance:
    """Settle the job: the `options` win over what the source stated, and that over the defaults."""
    job = {key: value for key, value in {**survey.stated, **options}.items() if value is not None}
    edges, notes = survey.edges, list(survey.notes)
    if not edges and "depot" not in survey.stated:
        raise InputError(f"{survey.name or 'The network'} has no edges. Give at least one.")
    if "depot" not in job:
        job["depot"] = edges[0].start
        notes.append(f"No depot was given: using the first vertex, {shown(job['depot'])}.")

    load_notes = [] if survey.has_demands else ["No demands were given: demand equals length."]
    if idle := sum(edge.demand > 0 and not edge.required for edge in edges):
        load_notes.append(f"Optional edges are not served: the demand of {idle:,} is left out.")
    if "curb_weight" not in job:
        job["curb_weight"] = 2 * total_demand(edges)
        load_notes.append(
            f"No curb weight was given: using twice the total demand, {job['curb_weight']:,.10g}."
        )
    if job.get("objective") != "distance":
        notes += load_notes

    instance = Instance(
        edges=edges,
        vertices=tuple(survey.vertices),
        geography=survey.geography,
        skips_unreachable=survey.is_map,
        name=survey.name,
        notes=tuple(notes),
        **{key: job[key] for key in Options.__annotations__ if key in job},
        **extras,
    )
    for note in notes:
        log.warning("%s", note)
    return instance
