"""A colour for each round, or for each trip if there is one round."""

import colorsys

from ladenroute.writers.report import Report, Subtotal

# With no red, which marks the streets that are not served.
_FIRST = ("#1f6fc4", "#ee8a00", "#1f9d55", "#9250c8", "#12b2c4", "#8c5a35", "#e668b3", "#9aa000")
_GOLDEN = 0.618034


def coloured_parts(report: Report) -> list[tuple[Subtotal, str]]:
    """Give each round or trip a colour. A single trip gets none, and is coloured by its load."""
    return [
        (one, colour_of(at if one.colour is None else one.colour))
        for at, one in enumerate(report.parts)
    ]


def colour_of(number: int) -> str:
    if number < len(_FIRST):
        return _FIRST[number]
    hue, lightness = 0.07 + 0.85 * (number * _GOLDEN % 1), (0.28, 0.42, 0.56)[number % 3]
    return "#" + "".join(f"{round(255 * x):02x}" for x in colorsys.hls_to_rgb(hue, lightness, 0.7))
