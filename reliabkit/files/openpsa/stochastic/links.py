"""The events whose deviates must be drawn together."""

from collections.abc import Mapping

from reliabkit.files.openpsa.stochastic.sources import Source
from reliabkit.files.openpsa.stochastic.values import Deviate, Node, Term, deviates_of, nodes_of

_STEPWISE = ("eq", "df", "lt", "gt", "leq", "geq", "floor", "ceil", "mod")


def linked_events(sources: Mapping[str, Source]) -> list[dict[str, Term]]:
    """Each event that one component's keys cannot describe, with all that share a deviate with it.

    Leaving those out would take one uncertain quantity for two.
    """
    terms = {u: s.value for u, s in sources.items() if isinstance(s.value, Term)}
    seeds = [unit for unit, term in terms.items() if needs_draws(term)]
    if not seeds:
        return []
    deviates = {unit: deviates_of(term) for unit, term in terms.items()}
    users: dict[Deviate, list[str]] = {}
    for unit, own in deviates.items():
        for deviate in own:
            users.setdefault(deviate, []).append(unit)
    leader: dict[str, str] = {}
    for seed in seeds:
        waiting = [seed]
        while waiting:
            if (unit := waiting.pop()) not in leader:
                leader[unit] = seed
                waiting += [other for each in deviates[unit] for other in users.pop(each, ())]
    linked: dict[str, dict[str, Term]] = {}
    for unit, term in terms.items():
        if unit in leader:
            linked.setdefault(leader[unit], {})[unit] = term
    return list(linked.values())


def needs_draws(term: Term) -> bool:
    if len(deviates := term.node.deviates) != 1:
        return bool(deviates)
    if not deviates[0].keys:
        return not deviates[0].refusal
    return any(map(_jumps, nodes_of(term)))


def _jumps(node: Node) -> bool:
    """Whether its value may jump as a deviate moves, which would defeat quadrature."""
    if node.operation == "periodic-test":
        return any(isinstance(each, Term) and each.node.deviates for each in node.arguments[1:])
    return node.operation in _STEPWISE and bool(node.deviates)
