"""The thread that draws the supply ahead, where threads are at their most awkward."""

import os
import subprocess
import sys

import pytest

import esehe

SCRIPT = """
import os, threading, esehe
simulation = esehe.Simulation(esehe.Scenario(simulation={"days": 20}))
simulation.advance(days=2)
if child := os.fork():
    os.waitpid(child, 0)
    late = lambda: (threading.main_thread().join(), print(simulation.finish().hydrogen_kg))
    threading.Thread(target=late).start()
else:
    print(simulation.finish().hydrogen_kg, flush=True)
    os._exit(0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_run_goes_on_in_a_forked_process_and_after_the_main_thread_has_ended():
    whole_kg = esehe.run(esehe.Scenario(simulation={"days": 20})).hydrogen_kg
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], timeout=120)
    assert [float(kg) for kg in printed.split()] == pytest.approx([whole_kg] * 2, rel=1e-9)


def test_a_simulation_that_goes_on_after_an_interruption_says_so():
    class Interrupted:
        def plan(self, forecast, fleet):
            if forecast.now > 40:
                raise KeyboardInterrupt
            return esehe.Schedule(on=True, stack_mw=2.0)

    simulation = esehe.Simulation(esehe.Scenario(simulation={"days": 1}), Interrupted())
    with pytest.raises(KeyboardInterrupt):
        simulation.finish()
    assert any("was interrupted" in note for note in simulation.finish().warnings)
