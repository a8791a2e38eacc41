"""`esehe run`."""

from typing import TYPE_CHECKING, Any

from esehe.commands.money import summarise_money
from esehe.commands.options import Flags, with_flags
from esehe.commands.terminal import deliver, number, progress_bar, say, table
from esehe.commands.transient import windows_tables

if TYPE_CHECKING:
    from esehe.api.result import Result

LIFE_LAWS = {
    "miner_failure": "Miner, failure at D = 1",
    "miner_capacity": "Miner, D as capacity lost",
    "lfp": "LFP calendar and cycle law",
    "lfp_prismatic": "prismatic LFP cell",
    "table": "supplier's table",
}


@with_flags()
def command(flags: Flags) -> None:
    """Run one plant through its supply: hydrogen, energy, wear and cost."""
    scenario = flags.load()
    from esehe.api.annual import run

    with progress_bar("Running") as progress:
        result = run(scenario, progress=progress)
    deliver(result, summarise, flags)


def summarise(result: "Result") -> None:
    from esehe.report.annual.basis import basis

    figures = result.to_dict()
    say(plant_line(result, figures))
    _hydrogen(figures)
    for term, text in basis(result.scenario, figures):
        say(f"  {term}: {text}".replace("\N{NO-BREAK SPACE}", " "))
    for section in (_delivery, _performance, _energy, _modes, _operation, _battery, _outages):
        section(figures)
    summarise_money(result)
    if "transients" in figures:
        windows_tables(figures["transients"])


def plant_line(result: "Result", figures: dict[str, Any]) -> str:
    plant, ratings = result.scenario.plant, figures["ratings"]
    parts = [
        f"{ratings['pv_mw']:.4g} MW PV" * bool(ratings["pv_mw"]),
        f"{ratings['wind_mw']:.4g} MW wind" * bool(ratings["wind_mw"]),
        f"{plant.units} stack{'s' * (plant.units > 1)}, {ratings['stack_mw']:g} MW",
        f"{ratings['battery_mwh']:.4g} MWh of battery" * bool(ratings["battery_mwh"]),
    ]
    return (
        f"{plant.name or 'Plant'} ({figures['topology']}): {', '.join(filter(None, parts))}\n"
        f"{figures['days']:.4g} days from {figures['start'][:10]}, in steps of "
        f"{result.scenario.simulation.step_s} s"
    )


def _hydrogen(figures: dict[str, Any]) -> None:
    rows = [
        ("Made", number(figures["hydrogen_kg"], ",.0f", "kg")),
        (
            "Specific energy, whole plant",
            number(figures["specific_energy_kwh_kg"], ".1f", "kWh/kg"),
        ),
        (
            "Cost of hydrogen (LCOH)",
            number(figures["lcoh_per_kg"], ",.2f", f"{figures['currency']}/kg"),
        ),
    ]
    table("Hydrogen", rows)


def _delivery(figures: dict[str, Any]) -> None:
    if not (offtake := figures.get("offtake")):
        return
    balance, per_kg = figures["hydrogen_balance_kg"], f"{figures['currency']}/kg"
    lost_kg = balance["vented"] - figures["vented_kg"]["units"]
    rows = [
        ("Delivered", number(balance["delivered"], ",.0f", "kg")),
        ("Cost of delivered hydrogen", number(figures["lcoh_delivered_per_kg"], ",.2f", per_kg)),
        ("Demand not met", number(100 * figures["shortfall_share"], ".1f", "%")),
        ("Stops of the offtaker", f"{offtake['stops']:,} ({offtake['stopped_hours']:,.0f} h)"),
        ("Lost in purification, or for lack of room", number(lost_kg, ",.0f", "kg")),
    ]
    if capacity_kg := figures["ratings"]["tank_kg"]:
        start, end, lowest, highest = (
            100 * offtake[f"tank_{when}_kg"] / capacity_kg
            for when in ("start", "end", "lowest", "highest")
        )
        rows.append(("Tank, first and last level", f"{start:.0f}, {end:.0f} %"))
        rows.append(("Tank, lowest and highest", f"{lowest:.0f}, {highest:.0f} %"))
    table("Delivery", rows)


def _performance(figures: dict[str, Any]) -> None:
    from esehe.fleet.results.performance import performance
    from esehe.report.parts.words import named

    found = performance(figures)
    shares = found["capacity_factor"] | {"electrolyzer": found["utilisation"]}
    rows = [
        (
            f"{named(part)} {'utilisation' if part == 'electrolyzer' else 'capacity factor'}",
            number(100 * share, ".1f", "%"),
            number(found["full_load_hours"][part], ",.0f", "full-load hours a year"),
        )
        for part, share in shares.items()
        if share is not None
    ]
    table("Performance", rows)


def _energy(figures: dict[str, Any]) -> None:
    energy = figures["energy_mwh"]
    by_converter = {
        "  " + name: sum(figures["converter_losses_mwh"].get(key, {}).values())
        for key, name in {
            "ac_dc": "AC/DC",
            "stack_dc_dc": "stack DC/DC",
            "battery_dc_dc": "battery DC/DC",
            "storage_ac_dc": "storage plant AC/DC",
            "filter_transformer_line": "filter, transformer, line",
        }.items()
    }
    terms = {
        "Available": energy["available"],
        "Stacks": energy["stack"],
        "Curtailed": energy["curtailed"],
        "Auxiliaries": energy["auxiliaries"],
        **{f"  {use}": mwh for use, mwh in figures.get("auxiliaries_mwh", {}).items() if mwh},
        "Converter losses": energy["converter_losses"],
        **{name: mwh for name, mwh in by_converter.items() if mwh},
        "Battery losses": energy["battery_losses"],
        "Change in store": energy["stored_change"],
    }
    available = energy["available"]
    rows = [
        (
            name,
            number(mwh, "z,.1f", "MWh"),
            number(100 * mwh / available if available else None, "z.1f", "%"),
        )
        for name, mwh in terms.items()
    ]
    table("Where the energy went", rows)


def _modes(figures: dict[str, Any]) -> None:
    from esehe.agents.modes import MEANINGS

    rows = [
        (f"{mode}  {meaning}", number(hours, ",.1f", "h"))
        for (mode, hours), meaning in zip(figures["mode_hours"].items(), MEANINGS, strict=True)
    ]
    table("Modes, mean over units", rows)


def _operation(figures: dict[str, Any]) -> None:
    rows = [
        ("Running time of a stack", number(figures["stack_hours"], ",.0f", "h")),
        ("Starts, all stacks", f"{figures['stack_starts']:,} ({figures['cold_starts']:,} cold)"),
        ("Trips", f"{figures['stack_trips']:,}"),
        *_gas(figures),
        ("Time of a stack on the fast ramp", number(figures["fast_ramp_s"], ",.0f", "s")),
        ("Blackout", number(figures["blackout_hours"], ",.1f", "h")),
        (
            "Frequency deviation, rms and largest",
            f"{figures['frequency_rms_hz']:.2f}, {figures['frequency_deviation_hz']:.2f} Hz",
        ),
        ("Stack life", number(figures["stack_life_years"], ".1f", "years")),
    ]
    table("Operation", rows)


def _gas(figures: dict[str, Any]) -> list[tuple[str, str]]:
    if "hto_max" not in figures:
        return []
    return [
        ("  of those, by faults", f"{figures['fault_trips']:,}"),
        ("Stops for gas purity", f"{figures['purity_stops']:,}"),
        ("Hydrogen in oxygen, highest", number(100 * figures["hto_max"], ".2f", "%")),
        ("Steady minimum load", number(100 * figures["steady_min_load"], ".0f", "%")),
    ]


def _battery(figures: dict[str, Any]) -> None:
    if figures["soc_min"] is None:
        return
    reading = figures["ageing_reading"]
    in_force = f"miner_{reading}" if reading else figures["ageing_model"].replace("-", "_")
    rows = [
        ("SOC", f"{100 * figures['soc_min']:.0f} to {100 * figures['soc_max']:.0f} %"),
        ("Equivalent full cycles", number(figures["battery_full_cycles"], ",.1f")),
        ("Damage", number(100 * figures["battery_damage_per_year"], ".1f", "% a year")),
        *(
            (
                f"Life by {LIFE_LAWS[law]} ({'in force' if law == in_force else 'for comparison'})",
                number(years, ".1f", "years"),
            )
            for law, years in sorted(
                figures["battery_life_years_by_law"].items(), key=lambda item: item[0] != in_force
            )
        ),
    ]
    if not reading and (miner := figures.get("battery_miner_damage_per_year")) is not None:
        rows.append(("Miner's damage D", number(100 * miner, ".1f", "% a year")))
    table("Battery", rows)


def _outages(figures: dict[str, Any]) -> None:
    from esehe.report.annual.units import CAUSES, made_up_later, outage_lines

    if min(figures["availability"].values()) == 1 and not figures["lost_hydrogen_kg"]:
        return
    rows = [
        (
            CAUSES[cause].lower() if cause in ("other", "overall") else cause,
            "" if share is None else number(100 * share, ".2f", "%"),
            number(lost_kg, "z,.0f", "kg"),
        )
        for cause, share, lost_kg in outage_lines(figures)
    ]
    table("Outages", [("", "availability", "hydrogen lost"), *rows])
    if why := made_up_later(figures):
        say(f"  {why}")
