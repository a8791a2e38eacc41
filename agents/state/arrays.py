"""The shapes of the state's arrays.

A node is a bridge with what hangs on its DC bus: one for each unit, and one more for a central
storage plant, which has no stack. The arrays have a fixed length, so that the compiler sees they
cannot overlap and vectorises the loops over nodes, and one compiled kernel serves every plant.
"""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

from esehe.common.clock import QUARTERS_PER_DAY
from esehe.common.compiled import Floats, law
from esehe.common.state import Shape

NODES = 2008
"""Above the most units. An odd number of cache lines, so that arrays do not evict each other."""
LANES = 8
"""A step runs over a multiple of this many nodes, as one node too many for the processor's vectors
costs as much as eight. Those past the plant's own have no rating, and carry nothing."""
FIT_TERMS = 6

Integers: TypeAlias = NDArray[np.int64]
PerNode: TypeAlias = Annotated[Floats, Shape(np.float64, NODES)]
IntPerNode: TypeAlias = Annotated[Integers, Shape(np.int64, NODES)]
PerQuarter: TypeAlias = Annotated[Floats, Shape(np.float64, QUARTERS_PER_DAY)]
PerNodeAndQuarter: TypeAlias = Annotated[Floats, Shape(np.float64, NODES, QUARTERS_PER_DAY)]


@law
def whole_lanes(count: int) -> int:
    return (count + LANES - 1) & -LANES
