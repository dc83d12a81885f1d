"""`read`, `read_place` and `read_route`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ladenroute.api.editions import brought_up_to_date, warn_of_overload
from ladenroute.api.instance import Instance, instance_of, parts_of
from ladenroute.api.job_file import read_network_or_job
from ladenroute.api.signatures import Read, ReadPlace, with_signature_of
from ladenroute.model.errors import log
from ladenroute.model.options import ReadOptions
from ladenroute.model.route import OutdatedRoute, Route
from ladenroute.readers.formats import download_network
from ladenroute.readers.route_file import RouteFile, read_route_file
from ladenroute.system.collector import collector_paused


@with_signature_of(Read)
def read(path: str | PathLike[str], **options: Any) -> Instance:
    """Read a network or a saved job. The options, such as `depot`, win over the file's own."""
    return read_with_facts(Path(path), options)[0]


def read_with_facts(path: Path, keywords: Mapping[str, Any]) -> tuple[Instance, dict[str, str]]:
    """Return the instance, and the facts that `info` prints on how the file was understood."""
    with collector_paused():
        raw, options = read_network_or_job(path, keywords)
        return instance_of(raw, options), dict(raw.facts)


@with_signature_of(ReadPlace)
def read_place(name: str, **options: Any) -> Instance:
    """Download a town or district from OpenStreetMap. Its outline is the default area."""
    return instance_of(*download_network(name, ReadOptions.of(options)))


def read_route(path: str | PathLike[str], instance: Instance) -> Route:
    """Read a JSON route for this instance, to `check` it or to pass it as `initial`.

    A route from an earlier edition of the reading rules is carried over where it can still be
    driven. Where it cannot, a warning says how to read the map as it was read then.
    """
    return route_for(read_route_file(path), instance)


def route_for(stored: RouteFile, instance: Instance) -> Route:
    network, job = parts_of(instance)
    is_outdated = stored.edition < network.edition
    may_differ = network.geography or stored.mismatch(network)
    route = brought_up_to_date(stored, network, job) if is_outdated and may_differ else None
    if route is None and (mismatch := stored.mismatch(network)):
        log.warning("%s: %s.", stored.name, mismatch)
        return stored.route_on(network, job)
    route = route or stored.route_on(network, job)
    if is_outdated and not isinstance(route, OutdatedRoute):
        warn_of_overload(route, network, job, stored.edition)
    return route
