"""The design calculators' way into the engine."""

from collections.abc import Mapping

from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common.errors import InputError
from reliabkit.model.structure import Structure
from reliabkit.model.study import Study


def fixed_study(structure: Structure, probabilities: Mapping[str, float]) -> Study:
    """A study whose units fail with these probabilities, and come in this order."""
    return Study(structure, {unit: {"probability": q} for unit, q in probabilities.items()})


def bare_system(structure: Structure) -> System:
    """For its diagram alone, whose variables are `structure.units`."""
    return system_of(fixed_study(structure, dict.fromkeys(structure.units, 0.5)))


def require_coherent(system: System, purpose: str) -> None:
    if not system.diagram.coherent:
        raise InputError(
            f"{purpose} needs a coherent structure, and in this one a failure can mend the system "
            "(it has a not, xor, nand or nor gate)"
        )
