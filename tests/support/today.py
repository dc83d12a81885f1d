"""A small town of named streets, and today's rounds on it as plain sets of names."""

import json

from ladenroute.api.instance import parts_of
from ladenroute.model.options import TodayOptions
from ladenroute.readers.today.reading import read_today

from support.maps import lon_lat

ROWS = ("South Road", "Rue de l'Église", "North Road")
COLUMNS = ("Ash Street", "Birch Street", "Cedar Avenue", "St Mary's Lane")
BLOCK = 100


def town_lines():
    """Each street's name and its points in metres, on a grid of three rows and four columns."""
    rows = [(name, [(BLOCK * x, BLOCK * y) for x in range(4)]) for y, name in enumerate(ROWS)]
    return rows + [(n, [(BLOCK * x, BLOCK * y) for y in range(3)]) for x, n in enumerate(COLUMNS)]


def write_layer(path, *features):
    """Each feature is its properties, its type of geometry, and its points in metres."""

    def geometry(kind, points):
        degrees = [lon_lat(*point) for point in points]
        nested = {"Point": degrees[0], "Polygon": [[*degrees, degrees[0]]]}
        return {"type": kind, "coordinates": nested.get(kind, degrees)}

    features = [
        {"type": "Feature", "properties": properties, "geometry": geometry(*shape)}
        for properties, *shape in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_town(path, lines=None):
    lines = lines or town_lines()
    return write_layer(path, *(({"name": name}, "LineString", points) for name, points in lines))


def today_on(instance, *files, **options):
    return read_today(TodayOptions(today=list(files), **options), *parts_of(instance))


def ends_of(instance, edge):
    """In whole metres, from its start to its end."""
    shape = instance.edges[edge].shape
    offsets = (instance.geography.offset(lon_lat(0, 0), one) for one in (shape[0], shape[-1]))
    return tuple((5 * round(x / 5), 5 * round(y / 5)) for x, y in offsets)


def stretches(instance, today):
    """Each round's edges, as their sorted ends."""
    return {
        one.name: {tuple(sorted(ends_of(instance, edge))) for edge in one.edges}
        for one in today.rounds
    }


def names(instance, today):
    return {one.name: {instance.edges[edge].name for edge in one.edges} for one in today.rounds}
