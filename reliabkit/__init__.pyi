from . import demonstration, design, plot, symbolic
from .analysis.assessment import assess
from .analysis.bracket import Bracket, bracket
from .analysis.cutsets import CutSets, cutsets
from .analysis.measures import importance, importance_over_time
from .analysis.posterior.sampling import sample_reliability
from .analysis.random_studies import random_study
from .analysis.standing import Assessment
from .common.errors import ApproximationWarning, InputError
from .files.export import export
from .files.fmeca import read_fmeca
from .files.kinds import load, save
from .files.results import read_results
from .model.component import Component
from .model.elicitation import gamma_from_fleet, gamma_from_percentiles
from .model.requirement import Requirement
from .model.structure import Structure, gate, k_of_n, network, parallel, series
from .model.study import Study
from .planning.campaigns.planner import campaign
from .planning.campaigns.result import Campaign
from .planning.deciding.step import Step
from .planning.deciding.update import update
from .planning.deciding.update_result import Update
from .planning.plans.planner import plan
from .planning.plans.result import Plan
from .planning.plans.sweeps import frontier, sweep
from .planning.plans.validation import validate
from .planning.sensitivity.sensitivity import Sensitivity, sensitivity
from .planning.simulation.validation import Validation

__version__: str

__all__ = [
    "ApproximationWarning",
    "Assessment",
    "Bracket",
    "Campaign",
    "Component",
    "CutSets",
    "InputError",
    "Plan",
    "Requirement",
    "Sensitivity",
    "Step",
    "Structure",
    "Study",
    "Update",
    "Validation",
    "assess",
    "bracket",
    "campaign",
    "cutsets",
    "demonstration",
    "design",
    "export",
    "frontier",
    "gamma_from_fleet",
    "gamma_from_percentiles",
    "gate",
    "importance",
    "importance_over_time",
    "k_of_n",
    "load",
    "network",
    "parallel",
    "plan",
    "plot",
    "random_study",
    "read_fmeca",
    "read_results",
    "sample_reliability",
    "save",
    "sensitivity",
    "series",
    "sweep",
    "symbolic",
    "update",
    "validate",
]
