"""A mixed-integer programme over a run of points in time, and its solution by HiGHS."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from esehe.common.compiled import Floats

Columns: TypeAlias = NDArray[np.int64]
"""A variable's column at each point, or -1 where the term is left out."""
Terms: TypeAlias = Sequence[tuple[float, Columns]]
_SWITCHED_OFF = (
    "output_flag",
    "mip_allow_restart",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
)
"""On problems this small, restarts and heuristics take most of the time. An older HiGHS that lacks
one of these options refuses it, which does no harm."""


def earlier(columns: Columns, by: int) -> Columns:
    """The same variable some points before. Before the first point there is none."""
    return np.concatenate([np.full(by, -1), columns[: len(columns) - by]])


class Programme:
    """Each call adds one variable, or one constraint, for every point."""

    def __init__(self, points: int) -> None:
        self._points = points
        self._columns: list[tuple[Floats, Floats, Floats]] = []
        self._rows: list[tuple[Floats, Floats, NDArray[np.int64], Columns, Floats]] = []

    def variables(
        self, most: ArrayLike, worth: ArrayLike = 0.0, *, whole: ArrayLike = False
    ) -> Columns:
        """From 0 to `most`. Each unit adds `worth` to the objective."""
        self._columns.append((self._each(most), self._each(worth), self._each(whole)))
        return np.arange(self._points) + (len(self._columns) - 1) * self._points

    def equal(self, terms: Terms, value: ArrayLike) -> None:
        self._add_rows(terms, value, value)

    def at_most(self, terms: Terms, most: ArrayLike) -> None:
        self._add_rows(terms, -np.inf, most)

    def maximise(self, gap: float, time_limit_s: float) -> tuple[Floats, float, float] | None:
        """The variables, the objective and its proven bound; None unless proven within the gap.

        A time-out may leave a feasible answer, but one of unknown worth.
        """
        highs = highspy.Highs()
        options = {"threads": 1, "mip_rel_gap": gap, "time_limit": time_limit_s}
        for option in (dict.fromkeys(_SWITCHED_OFF, False) | options).items():
            highs.setOptionValue(*option)
        # A warning only says that a coefficient is so small that it was dropped.
        if highs.passModel(self._model()) == highspy.HighsStatus.kError:
            return None
        _run(highs)
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        info = highs.getInfo()
        values = np.array(highs.getSolution().col_value)
        return values, info.objective_function_value, info.mip_dual_bound

    def _each(self, value: ArrayLike) -> Floats:
        return np.full(self._points, value, np.float64)

    def _add_rows(self, terms: Terms, least: ArrayLike, most: ArrayLike) -> None:
        columns = np.array([columns for _, columns in terms]).T
        used = columns >= 0
        factors = np.broadcast_to([float(factor) for factor, _ in terms], columns.shape)
        self._rows.append(
            (self._each(least), self._each(most), used.sum(axis=1), columns[used], factors[used])
        )

    def _model(self) -> Any:
        most, worth, whole = map(np.concatenate, zip(*self._columns, strict=True))
        lower, upper, counts, columns, factors = map(np.concatenate, zip(*self._rows, strict=True))
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(most), len(lower)
        model.sense_ = highspy.ObjSense.kMaximize
        model.col_cost_, model.col_lower_, model.col_upper_ = worth, np.zeros(len(most)), most
        kinds = highspy.HighsVarType
        model.integrality_ = [kinds.kInteger if each else kinds.kContinuous for each in whole]
        model.row_lower_, model.row_upper_ = lower, upper
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = np.r_[0, counts.cumsum()], columns, factors
        return model


def _run(highs: Any) -> None:
    """Solve in a thread, since Python handles Ctrl-C only between calls."""
    cancelled = threading.Event()

    def interrupt(event: Any) -> None:
        event.data_in.user_interrupt = cancelled.is_set()

    highs.cbMipInterrupt.subscribe(interrupt)
    with ThreadPoolExecutor(1) as pool:
        try:
            solving = pool.submit(highs.run)
            while wait([solving], timeout=0.1).not_done:
                pass
        finally:
            cancelled.set()
    solving.result()
