"""Write data/process_plant.xml, the fault tree of a made-up plant: `python -m tools.plant_tree`.

Production passes through ten stages, each of four trains. Trains depend on four divisions of
power and cooling that all the stages share, so the tree is not a series-parallel system.
"""

from pathlib import Path

from reliabkit.common.writing import write_whole
from reliabkit.files.openpsa.writing import number, tag

PATH = Path(__file__).parent.parent / "data" / "process_plant.xml"
DIVISIONS = "ABCD"
# Each stage: how many failed trains stop it, and its pumps' mean rate and prior alpha.
STAGES = {
    "intake": (3, 9e-6, 12),
    "screening": (3, 6e-6, 8),
    "dosing": (2, 4e-6, 1),
    "mixing": (3, 5e-6, 6),
    "heating": (3, 8e-6, 4),
    "reaction": (2, 5e-6, 20),
    "cooling": (3, 7e-6, 10),
    "filtration": (3, 1.4e-5, 1),
    "transfer": (3, 6e-6, 9),
    "discharge": (3, 4e-6, 7),
}
TIME = tag("system-mission-time")


class Tree:
    """Each method defines something, and returns a reference to it."""

    def __init__(self) -> None:
        self.gates: list[str] = []
        self.events: list[str] = []
        self.groups: list[str] = []

    def gate(self, name: str, kind: str, *inputs: str, **terms: int) -> str:
        self.gates.append(tag("define-gate", tag(kind, *inputs, **terms), name=name))
        return tag("gate", name=name)

    def event(self, name: str, rate: float, alpha: float, test_every: float = 0) -> str:
        prior = tag("gamma-deviate", number(alpha), number(float(f"{rate / alpha:.3g}")))
        law = tag("exponential", prior, TIME)
        if test_every:
            law = tag("periodic-test", prior, number(test_every), number(0), TIME)
        self.events.append(tag("define-basic-event", law, name=name))
        return tag("basic-event", name=name)

    def group(self, name: str, probability: float, beta: float) -> dict[str, str]:
        members = {d: tag("basic-event", name=f"{name}-{d}") for d in DIVISIONS}
        parts = (
            tag("members", *members.values()),
            tag("distribution", number(probability)),
            tag("factor", number(beta), level=len(members)),
        )
        self.groups.append(tag("define-CCF-group", *parts, name=name, model="beta-factor"))
        return members


def _supports(tree: Tree) -> dict[str, str]:
    """A division has power from the grid or its diesel, and cooling from either of two loops."""
    grid, starts = tree.event("grid", 1.2e-5, 15), tree.group("diesel-start", 0.01, 0.05)
    loops = [
        tree.gate(
            f"loop-{d}",
            "or",
            tree.event(f"loop-{d}-pump", 8e-6, 5),
            tree.event(f"loop-{d}-exchanger", 1e-6, 3),
        )
        for d in DIVISIONS
    ]
    supports = {}
    for i, d in enumerate(DIVISIONS):
        standby = tree.event(f"diesel-{d}-standby", 4e-5, 4, test_every=730)
        diesel = tree.gate(f"diesel-{d}", "or", starts[d], standby)
        supports[d] = tree.gate(
            f"support-{d}",
            "or",
            tree.event(f"bus-{d}", 3e-7, 6),
            tree.gate(f"power-{d}", "and", grid, diesel),
            tree.gate(f"water-{d}", "and", loops[i], loops[i - 1]),
        )
    return supports


def _train(tree: Tree, name: str, rate: float, alpha: float, support: str) -> str:
    sensors = [tree.event(f"{name}-sensor{i}", 2e-6, 10) for i in (1, 2, 3)]
    valves = [tree.event(f"{name}-{each}", 3e-6, 6) for each in ("valve", "bypass")]
    return tree.gate(
        name,
        "or",
        support,
        tree.event(f"{name}-pump", rate, alpha),
        tree.event(f"{name}-motor", 8e-7, 8),
        tree.event(f"{name}-breaker", 2e-7, 15),
        tree.event(f"{name}-controller", 4e-7, 3),
        tree.event(f"{name}-relief", 3e-6, 5, test_every=2190),
        tree.gate(f"{name}-flow", "and", *valves),
        tree.gate(f"{name}-sensing", "atleast", *sensors, min=2),
    )


def plant_text() -> str:
    tree = Tree()
    supports, stages = _supports(tree), []
    for stage, (least, rate, alpha) in STAGES.items():
        trains = [_train(tree, f"{stage}-{d}", rate, alpha, supports[d]) for d in DIVISIONS]
        stages.append(tree.gate(stage, "atleast", *trains, min=least))
    singles = tree.event("main-header", 6e-7, 25), tree.event("control-network", 5e-7, 0.8)
    tree.gate("production-lost", "or", *stages, *singles)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<!-- A made-up plant, written by tools/plant_tree.py. -->",
        "<opsa-mef>",
        '<define-fault-tree name="process-plant">',
        *reversed(tree.gates),
        *tree.groups,
        "</define-fault-tree>",
        "<model-data>",
        *tree.events,
        "</model-data>",
        "</opsa-mef>",
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    write_whole(PATH, plant_text())
