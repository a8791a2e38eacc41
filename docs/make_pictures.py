"""Draw report.png and the small charts of the docs: `python docs/make_pictures.py`."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright
from plotly.graph_objects import Figure

import esehe
from esehe.report.parts import colours
from esehe.transients.analysis.ride_through import ride_through_mw

HERE = Path(__file__).parent


def efficiency() -> Figure:
    figure = Figure()
    for preset, colour in zip(("paper", "alkaline", "pem"), colours.SERIES, strict=False):
        day = esehe.Scenario(stack={"preset": preset}, simulation={"days": 1})
        table = esehe.run(day).tables["efficiency"]
        figure.add_scatter(
            x=100 * table.load, y=table.stack_kwh_kg, name=preset, mode="lines", line_color=colour
        )
    figure.update_xaxes(title="Load (%)", range=[0, 101])
    return figure.update_yaxes(title="At the stack (kWh/kg)")


def equalization() -> Figure:
    fleet = esehe.load_scenario(HERE.parent / "examples" / "equalization.toml")
    table, figure = esehe.equalize(fleet, hours=6).tables["spread"], Figure()
    for name, spread, colour in zip(
        ("equalization on", "off"), (table.spread, table.spread_off), colours.SERIES, strict=False
    ):
        figure.add_scatter(x=table.time_h, y=100 * spread, name=name, line_color=colour)
    figure.update_xaxes(title="Time (h)")
    return figure.update_yaxes(title="Highest less lowest SOC (points)", rangemode="tozero")


def relay() -> Figure:
    delays_ms, fault, figure = [0, 1, 2, 3, 4, 5, 7, 10, 15, 20], "generation-loss", Figure()
    central = esehe.Scenario(plant={"topology": "central"})
    lines_mw = {
        "esehe": [ride_through_mw(esehe.Scenario(), fault)] * len(delays_ms),
        "central": [
            ride_through_mw(central.with_settings({"circuit.relay_ms": ms}), fault)
            for ms in delays_ms
        ],
    }
    for (name, line_mw), colour in zip(lines_mw.items(), colours.SERIES, strict=False):
        figure.add_scatter(x=delays_ms, y=line_mw, name=name, line_color=colour)
    figure.update_xaxes(title="Delay of the central plant's relay (ms)")
    return figure.update_yaxes(title="Ridden through up to (MW)", rangemode="tozero")


def gate() -> Figure:
    table, figure = esehe.run().tables["gate"], Figure()
    figure.add_scatter(x=100 * table.gate, y=table.life_years, line_color=colours.SERIES[0])
    figure.update_xaxes(title="Smallest cycle counted (% of capacity)", type="log")
    figure.update_xaxes(tickvals=(100 * table.gate).round(2))
    return figure.update_yaxes(title="Life by Miner's rule (years)", rangemode="tozero")


if __name__ == "__main__":
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as folder:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 620})
        for chart in (efficiency, equalization, relay, gate):
            figure = chart().update_layout(template="simple_white", width=640, height=340)
            figure.update_layout(margin={"l": 40, "r": 10, "t": 10})
            page.set_content(figure.to_html(config={"staticPlot": True}))
            page.locator(".plotly-graph-div").screenshot(path=HERE / f"{chart.__name__}.png")
        esehe.run().save(Path(folder, "result"))
        page.goto(Path(folder, "result", "report.html").as_uri())
        page.screenshot(path=HERE / "report.png")
