"""Which streets are bridges or tunnels, and so do not follow the ground."""

import re
from collections.abc import Mapping
from typing import Any

from ladenroute.model.values import NO
from ladenroute.streets.cells import listed, text_of

STRUCTURE_KEYS = ("structure", "bridge", "tunnel", "covered", "location", "layer")
_ABSENT = {"", "nan", "none", "null", "culvert", *NO}


def structure_of(tags: Mapping[str, Any]) -> str:
    """Return "bridge", "tunnel" or "", by OpenStreetMap's tags or a column `structure`."""
    if not (given := [key for key in STRUCTURE_KEYS if tags.get(key) is not None]):
        return ""
    words = {key: text_of(listed(tags[key])[0]).lower() for key in given}
    named = [words.get("structure"), *(key for key in words if words[key] not in _ABSENT)]
    if "tunnel" in named or words.get("location") == "underground":
        return "tunnel"
    if "bridge" in named:
        return "bridge"
    # A garage's aisles and a gallery lie under a roof, though they are no tunnel.
    return "tunnel" if "covered" in named or re.match("-[1-9]", words.get("layer", "")) else ""
