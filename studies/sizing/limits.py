"""The constraints on a design, and which of them hold the best one back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from esehe.fleet.scenario.studies import Size
from esehe.studies.sweeps.design_figures import WORST
from esehe.studies.sweeps.space import Axis

UNITS = {
    "shortfall_share": (" %", 100, 2),
    "blackout_hours_per_year": (" h", 1, 1),
    "curtailed_share": (" %", 100, 1),
    "starts_per_stack_year": ("", 1, 0),
    "hydrogen_kg_per_year": (" kg", 1, 0),
    "ride_through_mw": (" MW", 1, 2),
    "ride_through_share": (" %", 100, 0),
}
"""How each limited figure is written: its unit, its scale and its usual decimals."""
MOST_DECIMALS = 9


@dataclass(frozen=True)
class Limit:
    figure: str
    bound: float
    is_ceiling: bool

    def value(self, figures: Mapping[str, Any]) -> float:
        """That of the worst year. Of a design that was only screened, it may be the first's."""
        return float(limited_value(self.figure, figures) or 0)

    def excess(self, figures: Mapping[str, Any]) -> float:
        """How far it is broken, from 0 (met) towards 1, so that unlike limits can be added."""
        beyond = (self.value(figures) - self.bound) * (1 if self.is_ceiling else -1)
        return beyond / (beyond + (self.bound or 1.0)) if beyond > 1e-9 else 0.0


def limited_value(figure: str, design: Mapping[str, Any]) -> float | None:
    """What a limit on `figure` is held against: the worst year's, where the design has one."""
    worst = design.get(WORST[figure][0]) if figure in WORST else None
    return design.get(figure) if worst is None else float(worst)


def beside_limit(figure: str, value: float, bound: float) -> tuple[str, str]:
    """Both in words, with enough decimals that a near miss does not read as the limit itself."""
    unit, scale, usual = UNITS[figure]

    def written(number: float, decimals: int) -> str:
        return f"{scale * number:,.{decimals}f}".rstrip("0" * bool(decimals)).rstrip(".") + unit

    enough = (n for n in range(usual, MOST_DECIMALS) if written(value, n) != written(bound, n))
    decimals = next(enough, usual)
    return written(value, decimals), written(bound, decimals + 2)


def verdict(breaks: str, screened_only: bool) -> str:
    """Only a confirmed design is known to break a limit."""
    if screened_only:
        return "screened only" + f"; expected to break {breaks}" * bool(breaks)
    return f"breaks {breaks}" * bool(breaks)


def limits_of(size: Size) -> list[Limit]:
    at_any_power = size.ride_through and not size.min_ride_through_mw
    bounds = (
        ("blackout_hours_per_year", size.max_blackout_hours_per_year, True),
        ("curtailed_share", size.max_curtailed_share, True),
        ("starts_per_stack_year", size.max_starts_per_stack_year, True),
        ("hydrogen_kg_per_year", size.min_hydrogen_kg_per_year, False),
        ("shortfall_share", size.max_shortfall_share, True),
        ("ride_through_mw", size.min_ride_through_mw, False),
        ("ride_through_share", 1.0 if at_any_power else None, False),
    )
    return [Limit(name, bound, ceiling) for name, bound, ceiling in bounds if bound is not None]


def constraint_reports(
    limits: Sequence[Limit], best: dict[str, Any] | None, designs: Sequence[dict[str, Any]], by: str
) -> list[dict[str, Any]]:
    """A limit binds if a cheaper design was tried and breaks it.

    Its saving is that of the cheapest design which breaks no other: a lower bound, since a search
    spends few runs beyond a limit.
    """
    cost = best[by] if best else float("inf")
    cheaper = [d for d in designs if d["breaks"] and d[by] < cost]
    reports = []
    for limit in limits:
        alone = [d[by] for d in cheaper if d["breaks"] == [limit.figure]]
        reports.append(
            {
                "figure": limit.figure,
                "side": "max" if limit.is_ceiling else "min",
                "limit": limit.bound,
                "value": limit.value(best) if best else None,
                "binds": any(limit.figure in design["breaks"] for design in cheaper),
                "saving_per_kg": cost - min(alone) if best and alone else None,
            }
        )
    return reports


def edge_reports(axes: Sequence[Axis], chosen: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The axes on which the best design has the first or last value, other than nothing."""
    return [
        {"key": axis.key, "side": side, "value": value}
        for axis in axes
        if axis.is_numeric and len(axis.values) > 1
        for side, value in (("low", axis.values[0]), ("high", axis.values[-1]))
        if chosen[axis.key] == value != 0
    ]
