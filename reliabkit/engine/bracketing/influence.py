"""How much each step of a program can matter to its result.

The figures err high: where two operands may share a variable, the worst case is taken. An estimate
that erred low would leave out, round after round, the very part that keeps the bounds apart.
"""

import numpy as np

from reliabkit.common.arrays import Bools, Floats
from reliabkit.engine.building.program import Program, Words
from reliabkit.engine.jit import kernel


def ceilings(steps: Words, leaves: Floats) -> tuple[Floats, Bools]:
    """The most that each literal's chance can be, and which steps join independent operands.

    `leaves` and the registers are laid out as `Pruner` has them.
    """
    first = len(leaves) + 2
    most = np.ones(2 * (first + len(steps)))
    most[0], most[2 : 2 * first - 2] = 0, leaves[:, ::-1].ravel()
    spans = np.repeat(np.arange(first + len(steps), dtype=np.int32), 2).reshape(-1, 2)
    spans[[0, first - 1]] = first, 0  # a constant depends on no level
    independent = np.empty(len(steps), np.bool_)
    _upwards(steps, most, spans, independent)
    return most, independent


def influences(program: Program, leaves: Floats) -> Floats:
    """For each step, the chance that the other steps let a change in it reach the result."""
    most, independent = ceilings(program.steps, leaves)
    influence = np.zeros(most.size // 2)
    influence[program.result >> 1] = 1
    _downwards(program.steps, most, independent, influence)
    return influence[len(leaves) + 2 :]


@kernel
def _upwards(steps: Words, most: Floats, spans: Words, independent: Bools) -> None:
    first = len(spans) - len(steps)
    for step in range(len(steps)):
        a, b, result = steps[step, 0], steps[step, 1], first + step
        u, v = a >> 1, b >> 1
        spans[result, 0] = min(spans[u, 0], spans[v, 0])
        spans[result, 1] = max(spans[u, 1], spans[v, 1])
        apart = independent[step] = spans[u, 0] > spans[v, 1] or spans[v, 0] > spans[u, 1]
        most[2 * result] = most[a] * most[b] if apart else min(most[a], most[b])
        most[2 * result + 1] = min(most[a ^ 1] + most[b ^ 1] * (most[a] if apart else 1), 1)


@kernel
def _downwards(steps: Words, most: Floats, independent: Bools, influence: Floats) -> None:
    first = len(influence) - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        own = influence[first + step] = min(influence[first + step], 1)
        for side in range(2):
            operand, other = steps[step, side], steps[step, 1 - side]
            influence[operand >> 1] += own * (most[other] if independent[step] else 1)
