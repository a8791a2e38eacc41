"""The ledger's totals, and the monthly table made from their readings at each month's end."""

from datetime import timedelta

import pandas as pd

from esehe.common.clock import DAY_S, HOUR_S, J_PER_MWH
from esehe.fleet.plant.plant import Plant

SLIGHT = 0.002
"""Of all that is delivered."""


def energy_mwh(plant: Plant) -> dict[str, float]:
    """The ledger so far: the first term equals the sum of the others."""
    state = plant.state
    chain, bridges = state.delivery, state.bridges
    chain_j = chain.purifier_j + chain.compressor_j + chain.offtaker_j
    energy_j = {
        "available": state.bus.available_j,
        "curtailed": state.bus.curtailed_j,
        "stack": state.stacks.energy_j.sum(),
        "auxiliaries": state.stacks.auxiliary_j.sum() + chain_j,
        "converter_losses": sum(
            lost_j.sum()
            for kind in (state.bridges, state.bucks, state.stages)
            for lost_j in (kind.conduction_j, kind.switching_j, kind.idle_j)
        )
        + (bridges.network_load_j + bridges.network_idle_j).sum(),
        "battery_losses": state.batteries.loss_j.sum(),
        "stored_change": state.batteries.stored_j.sum(),
    }
    return {name: float(joules) / J_PER_MWH for name, joules in energy_j.items()}


def withheld_kg(plant: Plant) -> float:
    """What was delivered from the tank's first filling, and so could not be every year.

    A tank that filled up on the way would have done so from a slightly lower start too.
    """
    chain = plant.state.delivery
    made_up_kg = min(chain.cushion_kg, SLIGHT * chain.delivered_kg) * chain.was_full
    drawn_kg = plant.first_filling_kg - chain.tank_kg - made_up_kg
    return min(max(drawn_kg, 0.0), chain.delivered_kg)


def _delivery(plant: Plant) -> dict[str, float]:
    chain = plant.state.delivery
    return {
        "demand_kg": chain.demand_kg,
        "delivered_kg": chain.delivered_kg,
        "shortfall_kg": max(chain.demand_kg - chain.delivered_kg, 0.0),
        "offtaker_stops": chain.stops,
    }


class Months:
    def __init__(self, plant: Plant, midnight: pd.Timestamp) -> None:
        self._plant, self._midnight = plant, midnight.to_pydatetime()
        self._begin_s = plant.now_s
        self._readings: dict[str, dict[str, float]] = {}

    def pass_midnight(self, now_s: int, blackouts: int) -> None:
        if (self._midnight + timedelta(seconds=now_s)).day == 1:
            self.close(now_s, blackouts)

    def close(self, now_s: int, blackouts: int) -> None:
        """Read the totals for the month that the last second belongs to."""
        self._plant.close_books()
        state = self._plant.state
        self._readings[f"{self._midnight + timedelta(seconds=now_s - 1):%Y-%m}"] = {
            "days": (now_s - self._begin_s) / DAY_S,
            "hydrogen_kg": state.stacks.hydrogen_kg.sum(),
            **{f"{name}_mwh": mwh for name, mwh in energy_mwh(self._plant).items()},
            "battery_throughput_mwh": state.batteries.throughput_j.sum() / J_PER_MWH,
            "stack_starts": int(state.stacks.starts.sum()),
            "blackout_hours": state.bus.black_s / HOUR_S,
            "blackouts": blackouts,
            "stack_hours": state.stacks.running_s.sum() / self._plant.units / HOUR_S,
        } | (_delivery(self._plant) if state.delivery.built else {})

    def table(self) -> pd.DataFrame:
        totals = pd.DataFrame.from_dict(self._readings, orient="index")
        months = totals - totals.shift(fill_value=0)
        if withheld := withheld_kg(self._plant):
            parts_kg = withheld * months["delivered_kg"] / months["delivered_kg"].sum()
            months["delivered_kg"] -= parts_kg
            months["shortfall_kg"] += parts_kg
        return months.rename_axis("month").reset_index()
