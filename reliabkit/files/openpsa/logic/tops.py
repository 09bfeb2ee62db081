"""Which gate is the top event."""

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError
from reliabkit.files.openpsa.logic.definitions import Definition, Model
from reliabkit.files.openpsa.logic.gates import Gates
from reliabkit.files.openpsa.syntax.grammar import REFERENCES


def top_gate(model: Model, gates: Gates, name: str | None, files: str) -> Definition:
    """The gate of this name, or else the only one that no other gate uses."""
    events = model.events
    every = [each for each in events.by_name.values() if each.kind == "gate"]
    if not every:
        beside = "event tree" in model.left_out.values()
        hint = ", and event trees are not quantified" if beside else ""
        raise InputError(f"{files}: no gate is defined{hint}; is one of the model's files missing?")
    if name is not None and (found := events.find(checks.text("gate", name), "", "gate")):
        return found
    inputs, undefined = _inputs(model, every)
    used = set().union(*inputs.values())
    tops = [gate for gate in every if gate.name not in used]
    names = listed([gate.name for gate in tops], 20)
    if name is not None:
        hint = checks.suggestion(name, [gate.name for gate in every])
        raise InputError(
            f"{files}: there is no gate {checks.shown(name)}"
            + (hint or f"; the top gates are {names}")
        )
    if len(tops) > 1:
        raise InputError(
            f"{files}: there are {len(tops):,} top gates ({names}); choose one with gate, as in "
            f'--gate {tops[0].name}, or gate="{tops[0].name}" in Python or a study file{undefined}'
        )
    reached = _reached(inputs, [top.name for top in tops])
    for gate in every:
        # Only a cycle puts a gate out of reach of every top, and the top meant may be in it.
        if gate.name not in reached:
            gates.structure(gate)
    return tops[0]


def _inputs(model: Model, gates: list[Definition]) -> tuple[dict[str, set[str]], str]:
    """The gates that each gate names; and a gate that is missing, which can leave a false top."""
    events, undefined = model.events, ""
    inputs: dict[str, set[str]] = {}
    for gate in gates:
        inputs[gate.name] = names = set()
        for each in (gate, *events.repeats.get(gate.name, ())):
            for element in each.element.walk():
                if element.tag == "basic-event" or element.tag not in REFERENCES:
                    continue
                if found := events.find(element.name, each.scope, "gate"):
                    names.add(found.name)
                elif element.tag == "gate" and not undefined:
                    why = events.why_not(element.name, each.scope, "gate")
                    undefined = f". At {element.place}, {why}"
    return inputs, undefined


def _reached(inputs: dict[str, set[str]], starts: list[str]) -> set[str]:
    reached, waiting = set(starts), list(starts)
    while waiting:
        fresh = inputs[waiting.pop()] - reached
        reached |= fresh
        waiting += fresh
    return reached
