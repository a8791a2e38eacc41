"""`esehe equalize`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from esehe.commands.options import Flags, with_flags
from esehe.commands.terminal import deliver, number, progress_bar, say, table

if TYPE_CHECKING:
    from esehe.api.result import Result

LISTED_UNITS = 8


@with_flags()
def command(
    flags: Flags,
    hours: Annotated[float, Option(metavar="H", help="Length of the test.")] = 3.0,
) -> None:
    """Test SOC equalization, beside the same hours with it off."""
    scenario = flags.load()
    from esehe.api.annual import equalize

    with progress_bar("Equalizing") as progress:
        result = equalize(scenario, hours=hours, progress=progress)
    deliver(result, summarise, flags)


def summarise(result: "Result") -> None:
    from esehe.report.studies.equalize import SETTLED

    on, off = result.to_dict(), result["without_equalization"]
    start = on["start"][:16].replace("T", " ")
    say(f"{on['unit_count']} units, for the supply's best {on['hours']:g} h, from {start}")
    labels = (
        "Spread at the start", "Spread at the end", "Stays settled from",
        "Largest spread after that", "Circulated between batteries", "Battery throughput",
        "Damage to the mean battery", "Hydrogen",
    )  # fmt: skip
    rows = zip(labels, _column(on), _column(off), strict=True)
    table("Equalization", [("", "on", "off"), *rows])
    say(f"  {SETTLED}")

    spread = result.spread
    marks = spread.iloc[sorted({(len(spread) - 1) * sixth // 6 for sixth in range(7)})]
    lines = [
        (f"{row.time_h:.2f} h", _points(row.spread), _points(row.spread_off))
        for row in marks.itertuples()
    ]
    table("Highest less lowest SOC", [("", "on", "off"), *lines])

    units, half = result.units, LISTED_UNITS // 2
    title = "Units, with equalization on"
    if len(units) > LISTED_UNITS:
        units = units.sort_values("initial_soc").iloc[[*range(half), *range(-half, 0)]]
        title = "The emptiest and the fullest units, with equalization on"
    shares = ["initial_soc", "final_soc", "charge_share", "discharge_share"]
    cells = [
        (
            row["name"],
            *(f"{100 * row[name]:.1f} %" for name in shares),
            number(100 * row["battery_damage"], ".4f", "%"),
        )
        for _, row in units.iterrows()
    ]
    header = ("unit", "first SOC", "last SOC", "of all charge", "of all discharge", "damage")
    table(title, [header, *cells])


def _points(spread: float | None) -> str:
    return number(None if spread is None else 100 * spread, ".2f", "points")


def _column(figures: dict[str, Any]) -> list[str]:
    after_s = figures["converged_after_s"]
    return [
        _points(figures["initial_spread"]),
        _points(figures["final_spread"]),
        "never" if after_s is None else f"{after_s / 60:.0f} min",
        _points(figures["largest_spread_after"]),
        number(figures["circulated_mwh"], ",.3f", "MWh"),
        number(figures["battery_throughput_mwh"], ",.3f", "MWh"),
        number(100 * figures["battery_damage"], ".4f", "%"),
        number(figures["hydrogen_kg"], ",.1f", "kg"),
    ]
