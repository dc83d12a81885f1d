"""The credit, the job and the closed streets that `convert` leaves in a GeoJSON file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ladenroute.model.edge import ClosedStreet
from ladenroute.model.errors import InputError, shown
from ladenroute.model.options import JobOptions
from ladenroute.model.versions import NETWORK_FORMAT
from ladenroute.readers.maps.features.json_text import parse_object
from ladenroute.readers.sniffing import is_json, opening_of
from ladenroute.readers.text import read_text
from ladenroute.streets.raw import RawNetwork, edge_from_row


@dataclass(frozen=True)
class SavedJob:
    """`job` gives the stops by position, and `vertices` by label."""

    credit: str = ""
    job: dict[str, Any] = field(default_factory=dict)
    vertices: dict[str, Any] = field(default_factory=dict)
    closed: tuple[ClosedStreet, ...] = ()

    def job_on(self, raw: RawNetwork) -> dict[str, Any]:
        """The job's options, with each stop as its vertex if that is still at its position."""
        if not self.job:
            return {}
        positions = raw.geography.positions if raw.geography else {}
        named: dict[Any, Any] = {
            (str(vertex), lat, lon): vertex for vertex, (lon, lat) in positions.items()
        }

        def stop_of(position: Any, label: Any) -> Any:
            is_point = isinstance(position, list) and all(type(x) in (int, float) for x in position)
            return named.get((str(label), *position), position) if is_point else position

        job = dict(self.job)
        for role in {"depot", "end"} & job.keys():
            job[role] = stop_of(job[role], self.vertices.get(role))
        sites, labels = job.get("reload"), self.vertices.get("reload")
        if isinstance(sites, list) and isinstance(labels, list) and len(sites) == len(labels):
            job["reload"] = list(map(stop_of, sites, labels))
        return job


def read_saved_job(path: Path, encoding: str | None) -> SavedJob:
    opening = opening_of(path)
    if not is_json(opening) or '"ladenroute"' not in opening:
        return SavedJob()
    content = parse_object(read_text(path, encoding))
    try:
        own = content.get("ladenroute", {})
        version, job = own.get("format_version", NETWORK_FORMAT), own.get("options", {})
        saved = SavedJob(
            str(content.get("attribution", "")),
            {key: job[key] for key in JobOptions.names() if key in job},
            dict(own.get("vertices", {}).items()),
            tuple(_closed_street(street) for street in own.get("closed", ())),
        )
    except (AttributeError, TypeError, ValueError, LookupError, OverflowError):
        raise InputError(f'{path}: its "ladenroute" member is damaged. Remove it.') from None
    if version not in range(1, NETWORK_FORMAT + 1):
        raise InputError(
            f"{path} has format version {shown(version)}, and this release reads up to "
            f"{NETWORK_FORMAT}. Upgrade ladenroute."
        )
    return saved


def _closed_street(street: dict[str, Any]) -> ClosedStreet:
    shape = tuple((float(lon), float(lat)) for lon, lat in street["shape"])
    if len(shape) < 2 or not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in shape):
        raise ValueError(shape)
    row = {"from": street["from_vertex"], "to": street["to_vertex"], "shape": shape}
    row |= {key: street[key] for key in ("name", "class", "length", "required")}
    for end in ("from", "to"):
        row[end] = tuple(row[end]) if isinstance(row[end], list) else row[end]
    return ClosedStreet(edge_from_row(row, "a closed street"), str(street["reason"]))
