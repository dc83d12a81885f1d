"""Coverage-guided fuzzing of every reader: python tests/fuzz.py FOLDER -max_total_time=600"""

import logging
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ladenroute"]):
    import ladenroute.readers.maps.gis
    import ladenroute.readers.maps.graphml
    import ladenroute.readers.maps.osm
    import ladenroute.readers.maps.overpass
    import ladenroute.readers.today.reading
    import ladenroute.readers.today.tracks.rounds
    import ladenroute.streets.depots  # noqa: F401

from support.samples import SAMPLES, is_accepted

NAMES = list(SAMPLES)


def try_reading(data):
    """The first byte says which sample's role the rest takes."""
    if data:
        is_accepted(NAMES[data[0] % len(NAMES)], data[1:])


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, name in enumerate(NAMES):
        (corpus / name).write_bytes(bytes([number]) + SAMPLES[name])
    atheris.Setup([*sys.argv, "-timeout=10"], try_reading)
    atheris.Fuzz()
