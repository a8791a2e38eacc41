"""The end of a minute: its sums become energy, hydrogen, heat and wear.

Each term of the ledger comes from its own physics; none is the remainder of the others.
"""

from esehe.agents.delivery.chain import book_chain
from esehe.agents.modes import G
from esehe.agents.physics.battery import cell_temperature_c
from esehe.agents.physics.gas import net_kg_s
from esehe.agents.physics.heat import heat_balance, heat_w
from esehe.agents.physics.stack_model import StackModel
from esehe.agents.purity import book_purity
from esehe.common.clock import DAY_S, HOUR_S
from esehe.common.compiled import Record, greater, law, lesser
from esehe.degradation import prismatic
from esehe.degradation.battery import heat_factor, soc_stress
from esehe.fleet.kernel.state import MODE_BITS, PlantState


@law
def close_minute(plant: PlantState, models: Record) -> None:
    clock, bus, sums = plant.clock, plant.bus, plant.sums
    span_s = clock.now_s - clock.booked_s
    if span_s == 0:
        return
    air_c, hydrogen_kg = bus.air_c, 0.0
    for i in range(plant.units):
        hydrogen_kg += book_stack(plant, i, models[i], air_c, span_s)
        book_auxiliaries(plant, i, span_s)
    if plant.delivery.built:
        book_chain(plant.delivery, hydrogen_kg, span_s)
    dark_s = span_s if clock.resting or bus.black else 0
    for i in range(plant.nodes):
        book_converters(plant, i, 0 if bus.black else span_s)
        book_battery(plant, i, air_c, span_s)
        book_modes(plant, i, dark_s)
        sums.ac_j[i] = sums.ac_squared[i] = sums.cell_c[i] = sums.cell_a_squared[i] = 0.0
        sums.stack_j[i] = sums.stack_s[i] = sums.stack_c[i] = sums.stack_a_squared[i] = 0.0
    if bus.black:
        bus.black_s += span_s
    clock.booked_s = clock.now_s


@law
def steps_in(tally: int, mode: int) -> int:
    return (tally >> (MODE_BITS * mode)) & ((1 << MODE_BITS) - 1)


@law
def made_kg(plant: PlantState, i: int, stack: StackModel) -> float:
    """This minute's hydrogen so far. Faraday's law is linear, so the minute's means give it."""
    stacks, charge_c, run_s = plant.stacks, plant.sums.stack_c[i], plant.sums.stack_s[i]
    if charge_c <= 0:
        return 0.0
    leak = stacks.shunt_per_ohm[i], stacks.diffused[i]
    return run_s * net_kg_s(stack, leak, charge_c / run_s, plant.sums.stack_j[i] / charge_c)


@law
def outlet_kg(plant: PlantState, i: int, stack: StackModel) -> float:
    """What is left of that, once a vented unit is under pressure again."""
    return greater(made_kg(plant, i, stack) - plant.stacks.refill_kg[i], 0.0)


@law
def book_stack(plant: PlantState, i: int, stack: StackModel, air_c: float, span_s: float) -> float:
    """Returns the hydrogen at its outlet."""
    stacks, sums = plant.stacks, plant.sums
    run_s = sums.stack_s[i] = lesser(sums.stack_s[i], stacks.longest_run_s[i])
    hydrogen_kg = made_kg(plant, i, stack)
    refill_kg = lesser(hydrogen_kg, stacks.refill_kg[i])
    stacks.refill_kg[i] -= refill_kg
    stacks.vented_kg[i] += refill_kg
    stacks.hydrogen_kg[i] += hydrogen_kg - refill_kg
    stacks.energy_j[i] += sums.stack_j[i]
    stacks.running_s[i] += run_s
    if sums.stack_c[i] > 0:
        book_purity(plant, i, stack, sums.stack_c[i] / run_s, run_s)
    heating_w = heat_w(sums.stack_j[i] / span_s, hydrogen_kg / span_s) + stacks.heater_w[i]
    stacks.temperature_c[i], stacks.cooling_w[i] = heat_balance(
        stack, stacks.temperature_c[i], heating_w, air_c, span_s
    )
    return hydrogen_kg - refill_kg


@law
def book_auxiliaries(plant: PlantState, i: int, span_s: float) -> None:
    stacks = plant.stacks
    stacks.auxiliary_j[i] += stacks.auxiliary_w[i] * span_s
    stacks.heating_j[i] += stacks.heating_w[i] * span_s
    if not stacks.active[i]:
        stacks.standby_j[i] += (stacks.auxiliary_w[i] - stacks.heating_w[i]) * span_s
        stacks.hot_s[i] += stacks.hot[i] * span_s
        # Pipes that go unheated are as cold as they will get after a day.
        most_j = greater(stacks.unheated_w[i] * DAY_S, stacks.frost_owed_j[i])
        stacks.frost_owed_j[i] = lesser(
            stacks.frost_owed_j[i] + stacks.unheated_w[i] * span_s, most_j
        )


@law
def book_converters(plant: PlantState, i: int, live_s: float) -> None:
    """Eq. 42 and 43 for each converter, from the sums of its own current."""
    sums, bridges, bucks = plant.sums, plant.bridges, plant.bucks
    stages = plant.stages
    ac_j = sums.ac_j[i] / bridges.ac_voltage_pu[i]
    ohmic_j = bridges.resistive[i] * sums.ac_squared[i]
    network_j = ohmic_j * bridges.network_part[i]
    bridges.conduction_j[i] += bridges.conduction[i] * ac_j + ohmic_j - network_j
    bridges.network_load_j[i] += network_j
    bridges.network_idle_j[i] += bridges.network_idle_w[i] * bridges.live[i] * live_s
    bridges.switching_j[i] += bridges.switching[i] * ac_j
    stack_c, cell_c = sums.stack_c[i], sums.cell_c[i]
    bucks.conduction_j[i] += (
        bucks.conduction[i] * stack_c + bucks.resistive[i] * sums.stack_a_squared[i]
    )
    bucks.switching_j[i] += (bucks.linear[i] - bucks.conduction[i]) * stack_c
    stages.conduction_j[i] += (
        stages.conduction[i] * cell_c + stages.resistive[i] * sums.cell_a_squared[i]
    )
    stages.switching_j[i] += (stages.linear[i] - stages.conduction[i]) * cell_c
    bridges.idle_j[i] += (bridges.idle_w[i] - bridges.network_idle_w[i]) * bridges.live[i] * live_s
    bucks.idle_j[i] += bucks.idle_w[i] * bucks.live[i] * live_s
    stages.idle_j[i] += stages.idle_w[i] * stages.live[i] * live_s


@law
def stored_now_j(plant: PlantState, i: int) -> float:
    """The change in store since the run began, this minute included."""
    batteries = plant.batteries
    return batteries.stored_j[i] + batteries.capacity_j[i] * (
        batteries.soc[i] - batteries.booked_soc[i]
    )


@law
def book_battery(plant: PlantState, i: int, air_c: float, span_s: float) -> None:
    batteries = plant.batteries
    if batteries.nameplate_j[i] == 0:
        return
    soc, voltage_v, squared = batteries.soc[i], batteries.voltage_v[i], plant.sums.cell_a_squared[i]
    batteries.loss_j[i] += (batteries.loop_ohm[i] - plant.stages.resistive[i]) * squared
    batteries.throughput_j[i] += voltage_v * plant.sums.cell_c[i]
    batteries.c_rate_j[i] += voltage_v * voltage_v * squared * HOUR_S / batteries.nameplate_j[i]
    cell_c = cell_temperature_c(air_c, batteries.climate_control[i], batteries.rise_k[i])
    mean_soc = (soc + batteries.booked_soc[i]) / 2
    if cell_c != batteries.cell_c[i] or not batteries.heat_factor[i]:
        batteries.cell_c[i], batteries.heat_factor[i] = cell_c, heat_factor(cell_c)
    batteries.calendar_stress_s[i] += span_s * soc_stress(mean_soc) * batteries.heat_factor[i]
    if batteries.prismatic[i]:
        batteries.prismatic_stress_s[i] += span_s * prismatic.calendar_stress(mean_soc, cell_c)
        batteries.cold_j[i] += voltage_v * plant.sums.cell_c[i] * prismatic.cold_factor(cell_c)
    batteries.stored_j[i], batteries.booked_soc[i] = stored_now_j(plant, i), soc
    batteries.soc_lowest[i] = lesser(batteries.soc_lowest[i], soc)
    batteries.soc_highest[i] = greater(batteries.soc_highest[i], soc)


@law
def book_modes(plant: PlantState, i: int, dark_s: int) -> None:
    for mode in range(8):
        plant.stacks.mode_s[mode, i] += (
            steps_in(plant.sums.mode_steps[i], mode) * plant.clock.step_s
        )
    plant.stacks.mode_s[G, i] += dark_s
    plant.sums.mode_steps[i] = 0
