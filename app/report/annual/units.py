"""A run's fleet: its duty, its units one by one, and its outages."""

from collections.abc import Iterator
from typing import Any

from esehe.fleet.results.outcome import Outcome
from esehe.report.parts import colours
from esehe.report.parts.blocks import Block, Chart, Table
from esehe.report.parts.charts import axis, in_panel, label, panels, points, whole_numbers
from esehe.report.parts.plain import Column, column_table
from esehe.report.parts.words import percent, shown

COLUMNS = (
    Column("name", "Unit"),
    Column("rated_mw", "Stack (MW)"),
    Column("hydrogen_kg", "Hydrogen (kg)", ",.0f"),
    Column("running_hours", "Running (h)", ",.0f"),
    Column("starts", "Starts"),
    Column("trips", "Trips"),
    Column("battery_mwh", "Battery (MWh)"),
    Column("soc_min", "Lowest SOC (%)", ".0f", 100),
    Column("battery_damage_per_year", "Battery damage (% a year)", ".1f", 100),
    Column("battery_life_years", "Battery life (years)", ",.1f"),
)
PANELS = {
    "hydrogen_kg": ("Hydrogen (t)", 1e-3, colours.STACK),
    "starts": ("Starts", 1, colours.STACK),
    "battery_damage_per_year": ("Battery damage<br>(% a year)", 100, colours.BATTERY),
}
CAUSES = {
    "overall": "All causes, net loss",
    "other": "At other times, or made up later",
    "stack": "Stack faults",
    "battery": "Battery faults",
    "unit": "Faults of a whole unit",
    "pv": "PV faults",
    "ems": "Link to the EMS",
    "central": "Central storage plant",
    "maintenance": "Maintenance",
    "compressor": "Compressor faults",
    "purifier": "Purifier faults",
    "tank": "Tank shut off",
}


def duty(outcome: Outcome) -> Iterator[Block]:
    run = outcome.figures
    lines = {
        "Running time of a stack": shown(run["stack_hours"], unit="h"),
        "Starts, all stacks": shown(run["stack_starts"]),
        "Of those, from cold": shown(run["cold_starts"]),
        **_stops(run),
        "Time of a stack on the fast ramp": shown(run["fast_ramp_s"], ",.0f", "s"),
        "Blackouts": shown(run["blackouts"]),
        "Time in blackout": shown(run["blackout_hours"], ",.1f", "h"),
        "Frequency deviation, rms": shown(run["frequency_rms_hz"], ".2f", "Hz"),
        "Frequency deviation, largest": shown(run["frequency_deviation_hz"], ".2f", "Hz"),
    }
    if run["soc_min"] is not None:
        lowest, highest = shown(run["soc_min"], ".0f", scale=100), percent(run["soc_max"], ".0f")
        lines["State of charge (SOC)"] = f"{lowest} to {highest}"
    reading = "How hard the plant worked in the run."
    yield Table("Duty", reading, ("Figure", "Value"), list(lines.items()), half=True)


def _stops(run: dict[str, Any]) -> dict[str, str]:
    if "fault_trips" not in run:  # A result of release 1.0 does not tell the causes apart.
        return {"Trips": shown(run["stack_trips"])}
    return {
        "Of those, after venting": shown(run["purges"]),
        "Trips for lack of power": shown(run["stack_trips"] - run["fault_trips"]),
        "Trips by faults": shown(run["fault_trips"]),
        "Stops for gas purity": shown(run["purity_stops"]),
        "Hydrogen in oxygen, highest": percent(run["hto_max"], ".2f"),
        "Steady minimum load": percent(run["steady_min_load"], ".0f"),
        "Time of a stack in hot standby": shown(run["hot_standby_hours"], ",.0f", "h"),
    }


def fleet(outcome: Outcome) -> Iterator[Block]:
    table = outcome.tables["units"]
    if len(table) > 1:
        drawn = {key: panel for key, panel in PANELS.items() if key in table}
        look = {"text": list(map(label, table["name"])), "hovertemplate": "%{text}: %{y:,.4~r}"}
        traces, ys = [], []
        for number, (key, (title, scale, colour)) in enumerate(drawn.items(), start=1):
            values = scale * table[key]
            dots = points("", table["unit"], values, colour, size=9 if len(table) < 50 else 4)
            traces += in_panel(number, dots | look)
            ys.append(axis(title, range=[0, 1.15 * values.max() or 1]))
        yield Chart(
            "units",
            "The fleet, unit by unit",
            "A level row of dots means that the units share the work and the wear evenly.",
            traces,
            panels(whole_numbers("Unit, counted from 0", len(table)) | {"zeroline": False}, *ys),
            height=60 + 130 * len(ys),
        )
    yield column_table("Units", "Totals over the run.", table, COLUMNS)


def made_up_later(run: dict[str, Any]) -> str:
    """Why the net loss is far below the sum of the causes. Empty where it is not."""
    lost_kg = run["lost_hydrogen_kg"] or {}
    if run["ratings"].get("tank_kg") and -lost_kg.get("other", 0) > max(lost_kg.get("total", 0), 1):
        return (
            "Most of the loss is made up later: the tank supplies the offtaker during an outage, "
            "and spare capacity then refills it."
        )
    return ""


def outage_lines(run: dict[str, Any]) -> list[tuple[str, float | None, float | None]]:
    """Each cause that struck, its availability and the kg lost; `other`; and last `overall`."""
    shares, lost_kg = run["availability"], run["lost_hydrogen_kg"] or {}
    causes = [cause for cause, share in shares.items() if share < 1 and cause != "overall"]
    if abs(lost_kg.get("other", 0)) >= 1:
        causes.append("other")
    lines = [(cause, shares.get(cause), lost_kg.get(cause)) for cause in causes]
    return [*lines, ("overall", shares["overall"], lost_kg.get("total"))]


def outages(outcome: Outcome) -> Iterator[Block]:
    if min(outcome.figures["availability"].values()) < 1:
        yield Table(
            "Outages",
            "The share of the time in service, and the hydrogen lost against the same run with no "
            f"outages. {made_up_later(outcome.figures)}".rstrip(),
            ("Cause", "Availability", "Hydrogen lost"),
            [
                (
                    CAUSES[cause],
                    "" if share is None else percent(share, ".2f"),
                    shown(lost_kg, "z,.0f", "kg"),
                )
                for cause, share, lost_kg in outage_lines(outcome.figures)
            ],
        )


def verdicts(outcome: Outcome) -> Iterator[Block]:
    events = outcome.tables["events"]
    if "verdict" in events and len(judged := events[events["verdict"] != ""]):
        endings = judged["verdict"].str.partition(":")[0]
        kinds = endings.where(endings.isin(["blackout", "survived"]), "trips")
        kinds = kinds.mask(judged["verdict"].str.contains("not judged"), "not judged")
        counts = kinds.groupby(judged["cause"]).value_counts().unstack(fill_value=0)
        counts = counts.reindex(
            columns=["survived", "trips", "blackout", "not judged"], fill_value=0
        )
        yield Table(
            "Faults under load",
            "Each went through the transient model from the state of its instant, and the run "
            "took up the outcome. The events table lists them.",
            ("Cause", "Survived", "Further units trip", "Blackout", "Not judged"),
            [(CAUSES[cause], *map(str, row)) for cause, row in counts.iterrows()],
        )
