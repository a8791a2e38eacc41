"""The settings of the sizing and sensitivity studies."""

from typing import Any, Literal, Self, TypeAlias, get_args

from pydantic import field_validator, model_validator

from esehe.common.clock import QUARTER_S
from esehe.common.parameters import ASSUMED, Parameters, setting

MAX_DESIGNS = 100_000
ALL_FACTORS = "all"
THEVENARD = (
    "Thevenard and Pelland, 'Estimating the uncertainty in long-term photovoltaic "
    "yield predictions', for Toronto"
)
Fault: TypeAlias = Literal["generation-loss", "stack-trip", "controlled-trip", "unit-trip"]
TradeOff: TypeAlias = Literal[
    "hydrogen_kg_per_year",
    "capital",
    "blackout_hours_per_year",
    "curtailed_share",
    "starts_per_stack_year",
    "battery_damage_per_year",
    "battery_life_years",
    "stack_life_years",
    "shortfall_share",
    "delivered_kg_per_year",
]


def _dotted(table: Any) -> Any:
    """TOML reads `battery.energy_mwh = 1`, with no quotes, as a table within a table."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}": inner for name, inner in value.items()}
        else:
            flat[key] = value
    return flat


def _listed(value: Any) -> Any:
    return [word.strip() for word in value.split(",")] if isinstance(value, str) else value


class Size(Parameters):
    """The search for the cheapest design."""

    vary: dict[str, Any] = setting(
        {},
        'Settings to vary, each with a list, "LOW:HIGH" or "LOW:HIGH:STEP"; also `pv_per_stack` '
        "and `wind_per_stack`. Unset: the battery, the AC/DC rating and the supply; with an "
        "offtaker, wind, PV, units, battery and tank.",
    )
    method: Literal["auto", "grid", "search", "guided"] = setting(
        "auto",
        "`grid` runs every combination, `search` is differential evolution, and `guided` follows "
        "an hourly model. `auto` takes a grid if there is no LOW:HIGH, and else `guided` where it "
        "can.",
    )
    budget: int = setting(80, "The most designs that a search tries.", ge=2, le=MAX_DESIGNS)
    screen_step_s: int | None = setting(
        None,
        "Try the designs at this time step, then confirm the best at simulation.step_s. Unset: "
        "10 s in a guided search, and otherwise all run at simulation.step_s.",
        ge=1,
        le=QUARTER_S,
    )
    confirm: int = setting(12, "The most designs confirmed after screening.", ge=1, le=1000)
    max_shortfall_share: float | None = setting(
        None, "Limit on the demand that is not met. Each limit holds in the worst year.", ge=0, lt=1
    )
    max_blackout_hours_per_year: float | None = setting(None, "Limit on blackouts.", ge=0)
    max_curtailed_share: float | None = setting(None, "Limit on curtailment.", ge=0, le=1)
    max_starts_per_stack_year: float | None = setting(None, "Limit on starts.", ge=0)
    min_hydrogen_kg_per_year: float | None = setting(None, "The least output accepted.", gt=0)
    ride_through: tuple[Fault, ...] = setting((), "Faults that a design must survive (N-1).")
    min_ride_through_mw: float | None = setting(
        None,
        "The supply per unit up to which those faults must be ridden through. Unset: all that a "
        "unit can be given and can take.",
        gt=0,
    )
    trade_off: tuple[TradeOff, ...] = setting(
        ("hydrogen_kg_per_year",), "What the Pareto front sets against the cost of hydrogen."
    )

    _flatten = field_validator("vary", mode="before")(_dotted)
    _split = field_validator("ride_through", "trade_off", mode="before")(_listed)

    @field_validator("screen_step_s")
    @classmethod
    def _check_step(cls, step_s: int | None) -> int | None:
        if step_s and QUARTER_S % step_s:
            raise ValueError("must divide 900. Use 2, 5, 10, 30, 60, 300 or 900")
        return step_s

    @model_validator(mode="after")
    def _check_faults(self) -> Self:
        if self.min_ride_through_mw and not self.ride_through:
            raise ValueError(
                "min_ride_through_mw names no fault. Set size.ride_through to any of "
                + ", ".join(get_args(Fault))
            )
        return self


class Sensitivity(Parameters):
    """The sensitivity study."""

    vary: tuple[str, ...] = setting(
        (ALL_FACTORS,),
        "What to move, one at a time: `all` the named factors, one of them, a setting's key, "
        "KEY=LOW:HIGH or KEY=A,B,C.",
    )
    change: float = setting(
        0.2,
        "How far a key, or one of the paper's four, moves either way.",
        "paper, IV-E",
        gt=0,
        lt=1,
    )
    samples: int = setting(40, "Monte Carlo draws; 0 for none.", ge=0, le=MAX_DESIGNS)
    faults: bool = setting(True, "Draw faults at the rates of [faults], even if not enabled there.")
    assumptions: bool = setting(
        True,
        "Draw the model's assumptions too: the stack's efficiency, minimum load and ageing, the "
        "length of outages, the sky, and the battery's law if none is named.",
    )
    pv_long_term: float = setting(
        0.05, "Standard deviation of the PV data's long-term error.", THEVENARD, ge=0, le=0.2
    )
    pv_year_to_year: float = setting(
        0.039, "Standard deviation of a year's PV energy.", THEVENARD, ge=0, le=0.2
    )
    wind_long_term: float = setting(
        0.08, "Standard deviation of the wind data's long-term error.", ASSUMED, ge=0, le=0.2
    )
    wind_year_to_year: float = setting(
        0.06,
        "Standard deviation of a year's wind energy.",
        "the industry's usual figure, which Pryor et al. (Wind Energ. Sci. 3, 2018) find too high "
        "for the eastern USA",
        ge=0,
        le=0.2,
    )
    spreads: dict[str, float] = setting(
        {
            "economics.pv_per_kw": 0.2,
            "economics.wind_per_kw": 0.2,
            "economics.ac_dc_per_kva": 0.2,
            "economics.dc_dc_per_kw": 0.2,
            "economics.electrolyzer_per_kw": 0.3,
            "economics.site_per_kw": 0.3,
            "economics.battery_per_kwh": 0.3,
            "economics.stack_replacement_per_kw": 0.3,
            "economics.battery_replacement_per_kwh": 0.3,
            "economics.tank_per_kg": 0.3,
            "economics.compressor_per_kw": 0.3,
        },
        "Settings that each draw scales by a triangular factor, with the most that it departs "
        "from 1.",
        ASSUMED,
    )
    against: tuple[dict[str, Any], ...] = setting(
        (), "Other designs, each a table of settings, that meet the same draws."
    )

    _flatten = field_validator("spreads", mode="before")(_dotted)

    @field_validator("vary", mode="before")
    @classmethod
    def _one_as_list(cls, vary: Any) -> Any:
        return [vary] if isinstance(vary, str) else vary

    @field_validator("against")
    @classmethod
    def _flatten_each(cls, designs: tuple[dict[str, Any], ...]) -> tuple[dict[str, Any], ...]:
        return tuple(map(_dotted, designs))

    @field_validator("spreads")
    @classmethod
    def _check_spreads(cls, spreads: dict[str, float]) -> dict[str, float]:
        for key, spread in spreads.items():
            if not 0 <= spread < 1:
                raise ValueError(f"{key} is {spread:g}. Give a fraction below 1, such as 0.2")
        return spreads
