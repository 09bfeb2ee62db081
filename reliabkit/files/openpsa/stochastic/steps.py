"""A value as the steps of a formula."""

from collections.abc import Mapping

from reliabkit.files.openpsa.stochastic.values import Deviate, Node, Term, Value, nodes_of
from reliabkit.model.formula import Step


def steps_of(
    value: Term, *, height: float = 0.0, columns: Mapping[Deviate, int] | None = None
) -> tuple[Step, ...]:
    """Each distinct step once, inputs first.

    The one deviate is the component's rate less `height`. With `columns`, there may be several,
    and each is drawn from its own.
    """
    steps: dict[Step, int] = {}
    position: dict[Node, int] = {}

    def added(operation: str, *inputs: int, number: float = 0.0) -> int:
        return steps.setdefault(Step(operation, inputs, float(number)), len(steps))

    def line(at: int, slope: float, offset: float) -> int:
        if slope != 1:
            at = added("mul", added("number", number=slope), at)
        return added("add", at, added("number", number=offset)) if offset else at

    def of(item: Value) -> int:
        if isinstance(item, Term):
            return line(position[item.node], item.slope, item.offset)
        return added("number", number=item)

    for node in nodes_of(value):
        if node.deviate is None:
            position[node] = added(node.operation, *map(of, node.arguments))
        elif columns is None:
            position[node] = line(added("rate"), 1, -height)
        else:
            draw = added(node.deviate.tag, of(columns[node.deviate]), *map(of, node.arguments))
            position[node] = line(draw, node.deviate.factor, 0)
    of(value)
    return tuple(steps)
