"""Warnings in the order of what they could cost.

A warning's stake is the share of the cost of hydrogen that could be wrong if it is ignored. Those
below are our rough assumptions, and serve only to order. They go by the wording, so that the
warnings of any stored result can be ordered too.
"""

import re
from collections.abc import Iterable

UNKNOWN, SMALL = 0.08, 0.02
"""The stake of a warning that is not listed, and that below which one is only for the record."""
_SHARE = r"(?P<percent>\d+(\.\d+)?)[ \xa0]?%"
STAKES = {
    # The figures are void.
    r"edited after the run": 9.0,
    r"No stack ever ran|No design makes|zero throughout|figures (are|may be) wrong": 5.0,
    # A unit, a rating or a file looks mistaken.
    r"meant (in|for) |Check (the file's unit|its unit|the unit|that the rating)|it peaks at": 2.0,
    r"power at night|follows the sun|far from any wind farm|its mean is|nowhere on Earth": 2.0,
    r"The plant collapsed|is unstable: ": 1.0,
    r"Check both|Check the time zone|seasons are not those|irradiance never passes": 1.0,
    # The warning gives its own size.
    rf"{_SHARE} of (its \w+ comes from|the (supply is curt|time|demand is not|hydrogen is))": 1.0,
    # The answer rests on a guess.
    r"scaled up from it|outages count|only a rough guess|height of its speeds|has no height": 0.5,
    r"Every price is a default|whole plant down|loan's payment": 0.3,
    r"offtaker stops|restarts fail|figures flatter": 0.3,
    r"gives no rated power|states no rating": 0.2,
    r"keeps the battery of|names no unit|by its size it is taken": 0.2,
    r"was taken as (the supply|global)|next to nothing|one value all day": 0.15,
    r"screened looks better|A wider range|failed\. The first|no hydrogen|blackouts": 0.15,
    r"knew the supply beforehand|does not rate its modules|not the same days|lacks \S+ days": 0.1,
    r"power is modelled from|no effect|not act|not used|does not use": 0.06,
    r"converted at|hides the ramps|each is held|Held samples|battery's life|extrapolation": 0.05,
    r"synthetic|is missing|by the sun|in UTC|days then follow|longer gaps": 0.03,
    # What was done as asked, or could only be done so.
    r"is scaled (from|by)|rated by its modules|count each season once": 0.01,
    r": [\d,]+ (row|cell|code|step|stamp|repeated|empty|missing|negative|impossibly)": 0.005,
    r"stamps were moved|gave the data|whole quarter hours|local clocks|Resumed: ": 0.005,
}
"""By the first pattern that is found. One with a `percent` is scaled by it."""


def stake(warning: str) -> float:
    for pattern, share in STAKES.items():
        if found := re.search(pattern, warning):
            percent = found.groupdict().get("percent")
            return share * float(percent) / 100 if percent else share
    return UNKNOWN


def by_stake(warnings: Iterable[str]) -> list[str]:
    """The dearest first, and each once."""
    return sorted(dict.fromkeys(warnings), key=stake, reverse=True)
