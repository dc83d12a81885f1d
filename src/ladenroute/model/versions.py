"""The versions of what users store. A release reads every earlier one."""

from typing import NamedTuple

ROUTE_FORMAT = 3
NETWORK_FORMAT = 3
JOURNAL_FORMAT = 1
JOB_FORMAT = 2


class Edition(NamedTuple):
    """The rules that turn a file into edges and costs. A route names edges by index, so it
    records the edition that read its input."""

    # Since edition 2.
    reads_restrictions: bool  # Turn restrictions, barriers, and limits on weight and size.
    reads_files_closely: bool  # Error cells, loose GeoJSON, and points on ways and in edge lists.
    reads_place_as_extract: bool  # With its node ids, and every ring.
    reads_finer_access: bool  # hgv, one direction opened, unknown values, steps and the like.
    prices_turns: bool  # A vehicle's own turn costs.
    applies_payload: bool  # As the default capacity.
    judges_directions: bool  # Columns other than "oneway", nested tags, and Esri's F, T and N.
    merges_twins: bool  # Opposite rows and copies. Lists of classes count as the one served.
    reads_layer_tags: bool  # Tags in any spelling, fclass, and bridges that share a point.
    splits_at_terminals: bool  # A position in the middle of a street becomes a vertex.

    # Since edition 3.
    reads_truck_access: bool  # goods, width, grade5 tracks, rarer access values, closed nodes.
    drops_stale_ways: bool  # OpenStreetMap's deleted ways, and those that are mapped twice.
    reads_city_layers: bool  # Rivers, levels as letters or Z, Overture's rules, names in parts.
    reads_limit_columns: bool  # Limits on weight and size in GraphML and in any table.
    joins_unicode_twins: bool  # Labels that differ only in their Unicode form.
    reads_street_times: bool  # Columns of times, and a map's speeds by class and limit.
    times_every_load: bool  # The first load and the last tip, and turns under any objective.
    reads_heights: bool  # From a table of nodes, a graph's nodes, 3D lines and rasters.
    reads_hours: bool  # Of streets and stops, and the tables of a fleet and of sites.
    reads_timed_access: bool  # A fleet keeps to the hours of a map's closures and one-ways.
    divides_by_middles: bool  # A street belongs to the one area that holds its middle.
    reads_days: bool  # Of streets and stops.


def _switched_on_before(first_off: str | None) -> Edition:
    on = Edition._fields.index(first_off) if first_off else len(Edition._fields)
    return Edition(*(position < on for position in range(len(Edition._fields))))


EDITIONS = {
    1: _switched_on_before("reads_restrictions"),
    2: _switched_on_before("reads_truck_access"),
    3: _switched_on_before(None),
}
LATEST_EDITION = max(EDITIONS)
