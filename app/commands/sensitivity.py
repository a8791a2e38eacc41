"""`esehe sensitivity`."""

from itertools import chain, repeat
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from esehe.commands.options import Flags, with_flags
from esehe.commands.sweeping import FIGURE_FORMS, Scheduler, Workers, heading, shown, sweep_options
from esehe.commands.terminal import deliver, number, table

if TYPE_CHECKING:
    from esehe.api.result import Result

Vary = Annotated[
    list[str] | None,
    Option(
        "--vary",
        metavar="KEY[=VALUES]",
        help="Move a named factor, or a setting by 20 % either way or to A,B,C; repeatable. "
        "Default: all, which is prices, resource and the model's assumptions.",
    ),
]
Samples = Annotated[
    int | None, Option("--samples", metavar="N", help="Monte Carlo draws; 0 for none.")
]
Against = Annotated[
    list[str] | None,
    Option("--against", metavar="KEY=VALUE", help="Another design for the same draws; repeatable."),
]
LEVELS = ("p10", "p50", "p90")


@with_flags()
def command(
    flags: Flags,
    vary: Vary = None,
    samples: Samples = None,
    against: Against = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Say how sure the cost is: one setting at a time, and by Monte Carlo."""
    scenario = flags.load()
    from esehe.api.sweeps import sensitivity
    from esehe.fleet.scenario.toml_file import parse_setting

    with sweep_options("Sensitivity", flags.out) as extra:
        result = sensitivity(
            scenario,
            vary=vary or None,
            samples=samples,
            against=[dict([parse_setting(text)]) for text in against] if against else None,
            workers=workers,
            scheduler=scheduler,
            **extra,
        )
    deliver(result, summarise, flags)


def summarise(result: "Result") -> None:
    figures = result.to_dict()
    _one_at_a_time(figures)
    if figures["monte_carlo"]:
        if not result.scenario.economics.selling_price_given:
            figures["monte_carlo"] = {k: v for k, v in figures["monte_carlo"].items() if k != "npv"}
        _monte_carlo(figures["monte_carlo"], figures["currency"], figures["ranked_by"])


def _one_at_a_time(figures: dict[str, Any]) -> None:
    from esehe.studies.sensitivity.values import case_label

    def costs(case: dict[str, Any]) -> list[str]:
        cells = []
        for name in names:
            cells += [shown(name, case[name]), number(case.get(f"{name}_change", 0), "+.2%")]
        return cells

    names, currency = (figures["ranked_by"], "life_cycle_cost"), figures["currency"]
    rows = [["", "", heading(names[0], currency), "", heading(names[1], currency)]]
    rows.append(["As given", "", *costs(figures["base"])])
    for factor in figures["factors"]:
        names_of_it = dict.fromkeys([factor["title"], factor["factor"]])
        for case, name in zip(factor["cases"], chain(names_of_it, repeat("")), strict=False):
            label = f"  {name}" if name != factor["title"] else name
            rows.append([label, case_label(case), *costs(case), "failed" * bool(case["error"])])
    table("One at a time, the widest swing first", rows)


def _monte_carlo(drawn: dict[str, Any], currency: str, cost: str) -> None:
    def row(label: str, figure: str, spread: dict[str, float] | None) -> list[str]:
        known = spread or {}
        error = max(known[f"{level}_error"] for level in LEVELS) if known else None
        return [label, *(shown(figure, known.get(level)) for level in LEVELS), shown(figure, error)]

    header = ["", *map(str.upper, LEVELS), "Sampling error"]
    names = [name for name in drawn if name in FIGURE_FORMS]
    rows = [row(heading(name, currency), name, drawn[name]) for name in names]
    table(f"Monte Carlo, {drawn['samples']} draws (a tenth lie below P10)", [header, *rows])
    if sure := drawn["yield"]:
        years = {"A year of the new plant": "first_year_kg", "Mean of its life": "mean_year_kg"}
        rows = [[n, *(number(kg, ",.0f") for kg in sure[key].values())] for n, key in years.items()]
        title = "A lender's yield, kg/year (P90 is reached with a chance of 90 %)"
        table(title, [["", "P50", "P90"], *rows])
    if drawn["against"]:
        rows = [[*header, "Cheaper in"]]
        for rival in drawn["against"]:
            label = " ".join(f"{key}={value}" for key, value in rival["settings"].items())
            cells = row(label, cost, rival[f"{cost}_difference"])
            rows.append([*cells, number(rival["cheaper_share"], ".0%", "of draws")])
        table(f"Other designs on the same draws: extra cost of hydrogen, {currency}/kg", rows)
