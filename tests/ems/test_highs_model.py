import numpy as np
import pytest

from esehe.ems.planners.highs_model import Programme, earlier


def test_a_knapsack_takes_whole_items():
    programme = Programme(1)
    big, small = (programme.variables(9, worth, whole=True) for worth in (5.0, 3.0))
    programme.at_most([(3, big), (2, small)], 7)
    values, objective, bound = programme.maximise(0, 10)
    assert values.round().tolist() == [1, 2]
    assert objective == pytest.approx(11) and bound == pytest.approx(11)


def test_a_term_before_the_first_point_is_left_out():
    programme = Programme(3)
    level = programme.variables(np.inf, 1.0, whole=True)
    programme.at_most([(1, level), (-1, earlier(level, 1))], 2)
    assert programme.maximise(0, 10)[0].round().tolist() == [2, 4, 6]


@pytest.mark.parametrize(
    ("factor", "least"), [(1, 2), (0, 0), (1e30, 0)], ids=["infeasible", "unbounded", "refused"]
)
def test_any_status_but_optimal_gives_no_answer(factor, least):
    programme = Programme(2)
    level = programme.variables(np.inf, 1.0, whole=True)
    programme.at_most([(factor, level)], 1)
    programme.at_most([(-1, level)], -least)
    assert programme.maximise(0, 10) is None
