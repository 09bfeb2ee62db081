"""What if the priors are wrong?"""

from __future__ import annotations

from dataclasses import replace

from reliabkit.analysis.assessment import assessed
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError
from reliabkit.common.progress import progress
from reliabkit.common.randomness import seed_from
from reliabkit.model.component import has_formula, states_prior
from reliabkit.model.evidence import unfolded
from reliabkit.model.readings import Results
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.rules.risks import limited_risks
from reliabkit.planning.sensitivity.prior_factors import Doubter
from reliabkit.planning.sensitivity.result import Sensitivity
from reliabkit.planning.sensitivity.scenarios import SCENARIOS, scenario_risks, untested_in
from reliabkit.planning.sensitivity.worst_system import WorstSystem, worst_system

_DRAWS, _DRAWS_IF_LARGE, _LARGE = 20_000, 5000, 30


def sensitivity(
    study: Study | Campaign,
    results: Results | None = None,
    *,
    campaign: Campaign | None = None,
    rng: Seed = 0,
) -> Sensitivity:
    """How wrong each prior may be before the posterior bound crosses the target.

    One prior at a time has its mean multiplied, at the same weight. The data stay as they are:
    those that the study holds, and any `results`, in a form that `update` takes.

    Given a `campaign`, beside the study or in its place, the result also has that campaign's risks
    if the study is wrong, and its worst consumer's risk. `rng` seeds only those simulations.
    """
    if isinstance(study, Campaign) and campaign is None:
        return sensitivity(study.study, results, campaign=study, rng=rng)
    if not isinstance(study, Study) or not isinstance(campaign, Campaign | None):
        wrong = campaign if isinstance(study, Study) else study
        raise InputError(f"expected a Study, its Campaign, or both, not {checks.shown(wrong)}")
    need, seed = requirement_of(study), seed_from(rng)
    if campaign is not None and (
        campaign.study.requirement != need or campaign.study.units != study.units
    ):
        raise InputError("the campaign was made for another requirement, or for other components")
    if results is not None:
        study = study.updated(results)
    system = system_of(replace(study, components=unfolded(study)))
    standing = CredibleBound(system, "posterior", need.confidence)
    assessment = assessed(standing, seed)
    doubter, doubts = Doubter(system, need.confidence, standing.worst()), {}
    with progress("Doubting", len(system.names), "priors") as bar:
        for number, (name, component) in enumerate(study.components.items()):
            if not has_formula(component):
                doubts[name] = doubter.doubt(number, need.reliability)
            bar.update()
    notes, risks, worst = _notes(study), {}, None
    if campaign is not None:
        draws = _DRAWS_IF_LARGE if len(system.units) > _LARGE else _DRAWS
        risks, worst = scenario_risks(campaign, draws, seed), worst_system(campaign, draws, seed)
        notes += _campaign_notes(campaign, "shape_lower" in risks, worst, draws)
    return Sensitivity(
        assessment=assessment,
        scenarios={name: {"description": SCENARIOS[name], **own} for name, own in risks.items()},
        notes=tuple(notes),
        _doubts=doubts,
        _worst=worst,
        _risks=tuple(limited_risks(need)),
    )


def _notes(study: Study) -> list[str]:
    parts = study.components.items()
    notes = [
        *study.notes,
        "The factors are simulated, and move one prior at a time. Priors from one source may all "
        "be wrong together, which changes the verdict sooner: the classical bound needs none.",
    ]
    if formulas := [name for name, each in parts if has_formula(each)]:
        notes.append(f"Left out, as terms of a fault tree's formulas: {listed(formulas)}.")
    if bare := [name for name, each in parts if not (states_prior(each) or has_formula(each))]:
        notes.append(f"Known from data alone, with no prior mean to doubt: {listed(bare)}.")
    return notes


def _campaign_notes(
    campaign: Campaign, life_tests: bool, worst: WorstSystem | None, draws: int
) -> list[str]:
    notes = [
        f"The campaign's risks are those before any test, from {draws:,} simulated campaigns a "
        "scenario. It decides by its own rule, and not by the bound."
    ]
    if untested := untested_in(campaign):
        notes.append(f"The campaign seldom or never tests {listed(untested)}.")
    if life_tests:
        notes.append(
            "A wrong acceleration or shape leaves the reliability in service as it was, and "
            "changes what the tests show. A constant rate has a shape of 1, and a plain test "
            "an acceleration of 1."
        )
    if worst is not None:
        notes.append(
            "The worst system is the worst that a search found, so a still worse one may exist. "
            "The risk that a campaign states is an average over the systems that the priors allow."
        )
    return notes
