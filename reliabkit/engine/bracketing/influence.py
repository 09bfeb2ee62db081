"""How much each step of a program can matter to its result.

The figures err high: where two operands may share a variable, the worst case is taken. An estimate
that erred low would leave out, round after round, the very part that keeps the bounds apart.
"""

from collections.abc import Sequence

import numpy as np

from reliabkit.common.arrays import Bools, Floats
from reliabkit.engine.bracketing.ceilings import Ceilings
from reliabkit.engine.building.program import Program, Words
from reliabkit.engine.jit import kernel


def influences(program: Program, leaves: Floats, sides: Sequence[int]) -> Floats:
    """For each step and its negation, the chance that a change in it can reach the result.

    `sides` has 0 if it matters where the result is surely true, and 1 if where it is surely false.
    """
    ceilings = Ceilings(program.steps, len(leaves))
    most = ceilings.at(leaves)
    influence = np.zeros(most.size)
    influence[[program.result ^ side for side in sides]] = 1
    _downwards(program.steps, most, ceilings.independent, influence)
    return influence.reshape(-1, 2)[len(leaves) + 2 :]


@kernel
def _downwards(steps: Words, most: Floats, independent: Bools, influence: Floats) -> None:
    first = len(influence) // 2 - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        a, b = steps[step, 0], steps[step, 1]
        for sign in range(2):
            result = 2 * (first + step) + sign
            own = influence[result] = min(influence[result], 1)
            influence[a ^ sign] += own * (most[b] if independent[step] else 1)
            influence[b ^ sign] += own * (most[a] if independent[step] else 1)
