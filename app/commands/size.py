"""`esehe size`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from esehe.commands.options import Flags, with_flags
from esehe.commands.sweeping import Scheduler, Workers, heading, shown, sweep_options
from esehe.commands.terminal import deliver, say, table
from esehe.common.errors import InputError

if TYPE_CHECKING:
    from esehe.api.result import Result

Vary = Annotated[
    list[str] | None,
    Option(
        "--vary",
        metavar="KEY=VALUES",
        help="A,B,C or LOW:HIGH:STEP for a grid, LOW:HIGH for a search; repeatable.",
    ),
]
OF_THE_BEST = (
    "life_cycle_cost", "capital", "hydrogen_kg_per_year", "delivered_kg_per_year",
    "shortfall_share", "curtailed_share", "blackout_hours_per_year",
    "starts_per_stack_year", "battery_life_years", "stack_life_years", "ride_through_mw",
)  # fmt: skip
MAX_ROWS = 12


@with_flags()
def command(
    flags: Flags, vary: Vary = None, workers: Workers = None, scheduler: Scheduler = None
) -> None:
    """Search for the design with the cheapest hydrogen."""
    scenario = flags.load()
    axes = _axes(vary) if vary else None
    from esehe.api.sweeps import size

    with sweep_options("Sizing", flags.out) as extra:
        result = size(scenario, vary=axes, workers=workers, scheduler=scheduler, **extra)
    deliver(result, summarise, flags)


def _axes(flags: list[str]) -> dict[str, str]:
    axes: dict[str, str] = {}
    for flag in flags:
        key, equals, values = (part.strip() for part in flag.partition("="))
        if not equals:
            raise InputError(f"--vary {flag}: write KEY=A,B,C or KEY=LOW:HIGH.")
        if axes.setdefault(key, values) != values:
            raise InputError(f"--vary names {key} twice. Put its values in one list, as A,B,C.")
    return axes


def summarise(result: "Result") -> None:
    figures = result.to_dict()
    designs, cost = figures["designs"], figures["ranked_by"]
    feasible = sum(design["feasible"] for design in designs)
    method = "guided search" if figures["guided"] else figures["method"]
    verb = "is" if feasible == 1 else "are"
    say(f"A {method} of {len(designs)} designs; {feasible} {verb} feasible.")
    table(
        "Varied" if figures["method"] == "grid" else "Search range",
        [(key, _span(axis)) for key, axis in figures["varied"].items()],
        "ll",
    )

    title = "Best design" if figures["best"] else "No feasible design. The closest"
    title += " (stack, battery and converter sizes are for each unit)"
    table(title, _leader(figures), "lrl")
    if figures["best"]:
        nothing = [("Nothing: no constraint, and no range's end.",)]
        table("What binds", [*_limits(figures), *_edges(figures)] or nothing, "l")
    elif limits := _limits(figures):
        table("Limits", limits, "l")
    if (start := figures["hourly_optimum"]) and not start["error"]:
        _hourly(start, figures)

    if figures["method"] == "grid":
        ranked = sorted(designs, key=lambda d: (not d["feasible"], d[cost] or 1e300))
        title = "Designs" if len(ranked) <= MAX_ROWS else f"The {MAX_ROWS} best designs"
        _designs(title, ranked[:MAX_ROWS], figures)
    if front := figures["pareto"]:
        count = min(len(front), MAX_ROWS)
        spaced = [front[row * (len(front) - 1) // max(count - 1, 1)] for row in range(count)]
        _designs(
            "Pareto front" + f" ({count} of {len(front)})" * (count < len(front)), spaced, figures
        )
    if failed := [design for design in designs if design["error"]]:
        rows = [
            (" ".join(f"{k}={v}" for k, v in d["settings"].items()), d["error"]) for d in failed
        ]
        table(f"Failed ({len(failed)})", rows[:MAX_ROWS], "l")


def _leader(figures: dict[str, Any]) -> list[tuple[str, ...]]:
    """Under each yearly figure that has a limit stands that of the worst year."""
    from esehe.studies.sizing.limits import limited_value

    leader = figures["best"] or figures["closest"]
    limited = [limit["figure"] for limit in figures["constraints"]]
    rows: list[tuple[str, ...]] = [(k, _value(value)) for k, value in leader["settings"].items()]
    for name in dict.fromkeys((figures["ranked_by"], "lcoh_per_kg", *OF_THE_BEST, *limited)):
        if leader[name] is None:
            continue
        rows.append((heading(name, figures["currency"]), shown(name, leader[name])))
        if name in limited and not name.startswith("ride"):
            rows.append(("  in the worst year", shown(name, limited_value(name, leader))))
        if name in leader["breaks"]:
            rows[-1] += ("breaks the limit",)
    return rows


def _limits(figures: dict[str, Any]) -> list[tuple[str, ...]]:
    from esehe.studies.sizing.limits import beside_limit, limited_value

    best, currency = figures["best"], figures["currency"]
    leader, who = (best, "best") if best else (figures["closest"], "closest")
    rows: list[tuple[str, ...]] = []
    for limit in figures["constraints"]:
        name, is_ceiling = limit["figure"], limit["side"] == "max"
        if (value := limited_value(name, leader)) is None:
            continue
        found, bound = beside_limit(name, value, limit["limit"])
        when = "when aged" if name.startswith("ride") else "in its worst year"
        text = f"{'Limit' if is_ceiling else 'Minimum'} {bound}; {who} design {found} {when}."
        if name in leader["breaks"]:
            text += " Exceeded." if is_ceiling else " Not reached."
        rows.append((heading(name, currency), text))
        if best:
            rows.append(("", _binding(limit, figures)))
        if saving := limit["saving_per_kg"]:
            change = "Exceeding this limit" if is_ceiling else "Dropping this minimum"
            rows.append(("", f"{change} would save {saving:.2f} {currency}/kg."))
    return rows


def _binding(limit: dict[str, Any], figures: dict[str, Any]) -> str:
    if not limit["binds"]:
        return "Not binding."
    cost = figures["ranked_by"]
    is_confirmed = any(
        not design["screened_only"] and design[cost] < figures["best"][cost]
        for design in figures["designs"]
        if limit["figure"] in design["breaks"]
    )
    did, do = ("exceeded", "exceed") if limit["side"] == "max" else ("missed", "miss")
    return f"A cheaper design {did if is_confirmed else f'is expected to {do}'} it."


def _edges(figures: dict[str, Any]) -> list[tuple[str, ...]]:
    return [
        (edge["key"], f"{_value(edge['value'])} is the {edge['side']}est value offered.")
        for edge in figures["edges"]
    ]


def _hourly(start: dict[str, Any], figures: dict[str, Any]) -> None:
    cost = figures["ranked_by"]
    rows = [(key, _value(value)) for key, value in start["settings"].items()]
    rows.append((heading(cost, figures["currency"]), shown(cost, start[cost])))
    short = "Demand not met in its worst year" + " (estimate)" * start["screened_only"]
    rows.append((short, shown("shortfall_share", start["worst_year_shortfall_share"])))
    table("The search began at the optimum of an hourly model", rows)
    if remark := _remark(start):
        say(f"  {remark[0].upper()}{remark[1:]}.")


def _remark(design: dict[str, Any]) -> str:
    from esehe.studies.sizing.limits import verdict

    breaks = ", ".join(design["breaks"])
    return "failed" if design["error"] else verdict(breaks, design["screened_only"])


def _designs(title: str, designs: list[dict[str, Any]], figures: dict[str, Any]) -> None:
    keys, names = list(designs[0]["settings"]), [figures["ranked_by"], *figures["trade_off"]]
    units = [heading(name, figures["currency"]).partition(", ") for name in names]
    parts = [*(key.partition(".") for key in keys), *units]
    rows = [[part[0] for part in parts], [part[2] for part in parts]]
    for design in designs:
        row = [_value(design["settings"].get(key, "-")) for key in keys]
        row += [shown(name, design[name]) for name in names]
        rows.append([*row, _remark(design)])
    table(title, rows, "r" * len(parts) + "l")


def _span(axis: dict[str, Any]) -> str:
    if "values" not in axis:
        return f"{_value(axis['low'])} to {_value(axis['high'])}"
    words = list(map(_value, axis["values"]))
    return ", ".join(words if len(words) <= MAX_ROWS else [*words[:3], "...", words[-1]])


def _value(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
