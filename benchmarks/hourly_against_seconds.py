"""A plant sized by the hour in PyPSA and then run at 1 s, beside the one that `esehe size` finds.

python benchmarks/hourly_against_seconds.py DATA [PICTURE.png]

`sites.py` says what DATA holds. The picture needs matplotlib. See docs/hourly-against-seconds.md.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from peer_runs.checking import ask
from sites import Site, measured_sites
from timing import verdict

import esehe
from esehe.api.inputs import gather
from esehe.studies.sizing.hourly_plant import HourlyPlant

KG_PER_H, SHORT_SHARE = 250, 0.01
DEMAND = {
    "offtake.kind": "constant",
    "offtake.kg_per_h": KG_PER_H,
    "size.max_shortfall_share": SHORT_SHARE,
}
SIZED = ("pv.capacity_mw", "wind.capacity_mw", "plant.units", "tank.capacity_kg")


def by_the_hour(site: Site) -> tuple[dict[str, Any], dict[str, Any]]:
    """PyPSA's design, and its answer. It gets our prices, and our efficiency at full load."""
    plant = HourlyPlant(*gather(site.scenario(DEMAND), site.pv, site.wind), SIZED)
    wind_pu, pv_pu, _ = plant.hours
    prices = plant.prices
    found = ask(
        "pypsa",
        "cheapest_plant",
        pv_pu=pv_pu,
        wind_pu=wind_pu,
        kg_mwh=plant.full_kg_mwh,
        kg_per_h=KG_PER_H,
        short_share=SHORT_SHARE,
        prices=np.array(
            [prices.pv_mw, prices.wind_mw, prices.units / plant.most_mw, prices.tank_kg]
        ),
    )
    found["units"] = found["intake_mw"] / plant.most_mw
    found["per_kg"] = (found["cost"] + plant.fixed_cost) / (KG_PER_H * (1 - SHORT_SHARE))
    sizes = found["pv_mw"], found["wind_mw"], np.ceil(found["units"]), found["tank_kg"]
    design = {key: round(float(size), 1) for key, size in zip(SIZED, sizes, strict=True)}
    return design | {"plant.units": int(design["plant.units"])}, found


def show(label: str, site: Site, design: dict[str, Any]) -> esehe.Result:
    result = site.run(DEMAND | design)
    print(
        f"{label}: {design}\n  first year: {result.shortfall_share:.2%} short, "
        f"{result.offtake['stopped_hours']:,.0f} h; {result.blackout_hours:,.0f} h black; "
        f"{result.stack_starts:,} starts; "
        f"{result.energy_mwh['curtailed'] / result.energy_mwh['available']:.1%} curtailed\n"
        f"  worst year: {worst_share(result):.2%} short; "
        f"{result.lcoh_delivered_per_kg:.2f} {result.currency} a delivered kg",
        flush=True,
    )
    return result


def worst_share(result: esehe.Result) -> float:
    years = result.tables["years"]
    return float((years["shortfall_kg"] / (years["delivered_kg"] + years["shortfall_kg"])).max())


def draw(file: str, level_kg: np.ndarray, theirs: esehe.Result, ours: esehe.Result) -> None:
    import matplotlib.pyplot as plt

    figure, (tank, short) = plt.subplots(2, sharex=True, figsize=(8, 5), layout="constrained")
    hours = theirs.timeseries["time"].iloc[::4]
    tank.plot(hours, level_kg / 1e3, color="0.55", lw=0.8, label="PyPSA's design, in PyPSA")
    for label, result in ("PyPSA's design, at 1 s", theirs), ("esehe's design, at 1 s", ours):
        series = result.timeseries
        tank.plot(series["time"], series["tank_kg"] / 1e3, lw=0.8, label=label)
        missed_kg = (series["demand_kg"] - series["delivered_kg"]).cumsum()
        short.plot(series["time"], 100 * missed_kg / series["demand_kg"].sum())
    short.axhline(100 * SHORT_SHARE, color="0.55", ls="--", label="the limit for a year")
    tank.set_ylabel("In the tank, t")
    short.set_ylabel("Not delivered so far,\n% of the year's demand")
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(file, dpi=110)


def main() -> None:
    site = measured_sites(Path(sys.argv[1]))["hybrid"]
    design, found = by_the_hour(site)
    print(f"PyPSA: {found['units']:.2f} units, {found['per_kg']:.2f} a kg for new hardware")
    theirs = show("PyPSA's design", site, design)
    sized = esehe.size(site.scenario(DEMAND), pv=site.pv, wind=site.wind, workers=1)
    ours = show("Our design", site, (sized.best or sized.closest)["settings"])
    for label, result in ("PyPSA's design", theirs), ("Our design", ours):
        percent = 100 * worst_share(result)
        verdict(f"{label}, % short in the worst year", percent, at_most=100 * SHORT_SHARE)
    if len(sys.argv) > 2:
        draw(sys.argv[2], found["level_kg"], theirs, ours)


if __name__ == "__main__":
    main()
