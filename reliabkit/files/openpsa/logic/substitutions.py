"""Delete terms and recovery rules, as constraints on the top event."""

from reliabkit.files.openpsa.logic.definitions import Model
from reliabkit.files.openpsa.logic.gates import Gates
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.files.openpsa.syntax.grammar import REFERENCES, checked
from reliabkit.model.structure import Structure


def constrained(top: Structure, model: Model, gates: Gates) -> tuple[Structure, list[Element]]:
    """The top and (hypothesis implies target), for each substitution on events that it uses.

    Also the substitutions that are on other events.
    """
    waiting, constraints = dict(model.substitutions), []
    # A target is a new event of the tree, which may bring in a further substitution.
    while due := [each for each in waiting if _concerns(each, waiting[each], model, gates)]:
        constraints += [_constraint(each, waiting.pop(each), gates) for each in due]
    return Structure("and", (top, *constraints)) if constraints else top, list(waiting)


def _concerns(substitution: Element, scope: str, model: Model, gates: Gates) -> bool:
    """A hypothesis that names no event, or an unknown one, is never passed over."""
    parts = [part for part in substitution.children if part.tag != "target"]
    references = [each for part in parts for each in part.walk() if each.tag in REFERENCES]
    for reference in references:
        found = model.events.find(reference.name, scope)
        if found is None or found.kind != "basic-event" or gates.uses(found):
            return True
    return not references


def _constraint(element: Element, scope: str, gates: Gates) -> Structure:
    label = f"the substitution {element.name!r}" if element.name else "this substitution"
    if checked(element).parts("source"):
        raise element.error(
            f"{label} has a <source>, which is not supported: it takes events out of cut sets, "
            "and no Boolean formula can do that. Write its effect into the gates in its place"
        )
    hypotheses, targets = element.parts("hypothesis"), element.parts("target")
    if len(hypotheses) != 1 or len(targets) != 1 or not targets[0].children:
        raise element.error(f"{label} needs one <hypothesis> and one <target>")
    hypothesis = gates.formula(hypotheses[0].only_child("formula"), scope)
    target = Structure("and", tuple(gates.formula(each, scope) for each in targets[0].children))
    return Structure("or", (Structure("not", (hypothesis,)), target))
