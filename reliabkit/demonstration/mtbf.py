"""One item with a constant failure rate: how long to test, and what a test has shown."""

import math
from dataclasses import dataclass

from scipy import special

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_number
from reliabkit.common.errors import InputError
from reliabkit.demonstration.hazards import allowed_text, confidence_text, hours_text, risk_text
from reliabkit.engine.confidence_limits import poisson_limit
from reliabkit.model.component import Component, prior_of
from reliabkit.model.priors.conjugate import Gamma


@dataclass(frozen=True, repr=False, kw_only=True)
class MtbfPlan(Result):
    """Run for `hours` in all, repairing or replacing what fails; pass with at most `failures`.

    `prior` is the (alpha, beta) of a Bayesian plan, and None for a classical one.
    """

    hours: float
    failures: int
    mtbf: float
    confidence: float
    prior: tuple[float, float] | None

    def pass_probability(self, mtbf: float) -> float:
        """The chance that an item with this true MTBF, in hours, passes."""
        expected = self.hours / checks.positive("mtbf", mtbf)
        return float(special.gammaincc(self.failures + 1, expected))

    @property
    def summary(self) -> str:
        claim = f"an MTBF of {hours_text(self.mtbf)} with {confidence_text(self.confidence)}"
        if not self.hours:
            return f"No test is needed: the prior alone shows {claim}."
        given = ", given the prior" if self.prior else ""
        test = f"{hours_text(self.hours)} of testing with {allowed_text(self.failures)}"
        return f"{test} shows {claim}{given}."

    def _tables(self) -> list[Table]:
        if not self.hours:
            return []
        rows = [
            (hours_text(times * self.mtbf), risk_text(self.pass_probability(times * self.mtbf)))
            for times in (1, 2, 3)
        ]
        return [Table(("true MTBF", "passes"), rows)]

    def _notes(self) -> list[str]:
        if self.prior is None:
            return []
        alpha, beta = self.prior
        return [
            "The confidence is a posterior probability. It counts the prior as "
            f"{format_number(alpha)} failures in {hours_text(beta)}, and is only as good as that."
        ]


def mtbf_plan(
    mtbf: float,
    *,
    confidence: float,
    failures: int = 0,
    prior: tuple[float, float] | Component | None = None,
) -> MtbfPlan:
    """The total test time that shows `mtbf` hours if no more than `failures` occur.

    Without a prior it is mtbf × χ²(confidence, 2·failures + 2) / 2. `prior` is a Gamma law on the
    failure rate, as (alpha, beta in hours) or as a Component; the time is then the least after
    which the posterior probability of that MTBF or better is `confidence`.
    """
    mtbf = checks.positive("mtbf", mtbf)
    confidence = checks.fraction("confidence", confidence)
    failures = checks.count("failures", failures)
    gamma = None if prior is None else _gamma(prior)
    # The classical answer is the Bayesian one for a flat prior.
    alpha, beta = gamma or (1.0, 0.0)
    needed = checks.computable("hours", mtbf * poisson_limit(failures + alpha - 1, confidence))
    return MtbfPlan(
        hours=max(needed - beta, 0.0),
        failures=failures,
        mtbf=mtbf,
        confidence=confidence,
        prior=gamma,
    )


def _gamma(prior: object) -> tuple[float, float]:
    if isinstance(prior, Component):
        law = prior_of(prior)
        if isinstance(law, Gamma) and prior.weibull_shape is None:
            return law.alpha, law.beta
    elif checks.is_many(prior) and len(pair := checks.sequence("prior", prior)) == 2:
        return checks.positive("prior alpha", pair[0]), checks.positive("prior beta", pair[1])
    raise InputError(
        "prior must be (alpha, beta) or a Component with a Gamma prior on a constant rate, "
        f"not {checks.shown(prior)}"
    )


@dataclass(frozen=True, repr=False, kw_only=True)
class MtbfBounds(Result):
    """The MTBF lies from `lower` to `upper` hours, with `confidence`.

    `upper` is infinite if the bound is one-sided or nothing failed. `estimate` is hours over
    failures, and None if nothing failed.
    """

    estimate: float | None
    lower: float
    upper: float
    confidence: float
    two_sided: bool
    hours: float
    failures: int
    terminated: str

    @property
    def summary(self) -> str:
        seen = f"After {counted(self.failures, 'failure')} in {hours_text(self.hours)}"
        claim = f"at least {hours_text(self.lower)}"
        if math.isfinite(self.upper):
            claim = f"between {hours_text(self.lower)} and {hours_text(self.upper)}"
        return f"{seen}, the MTBF is {claim} with {confidence_text(self.confidence)}."

    def _tables(self) -> list[Table]:
        values = {"estimate": self.estimate, "lower bound": self.lower, "upper bound": self.upper}
        rows = [(name, hours_text(v)) for name, v in values.items() if v and math.isfinite(v)]
        return [Table((), rows)]

    def _notes(self) -> list[str]:
        if self.failures:
            return []
        halved = " The lower bound is that of the two-sided interval." if self.two_sided else ""
        return [f"With no failure there is no estimate and no upper bound.{halved}"]


def mtbf_bounds(
    hours: float,
    failures: int,
    *,
    confidence: float,
    terminated: str = "time",
    two_sided: bool = False,
) -> MtbfBounds:
    """Chi-square bounds on the MTBF, from `failures` in `hours` summed over all articles.

    `terminated` is "time" if the test stopped at a time fixed beforehand, and "failure" if it
    stopped at a failure whose number was. The default is a lower bound; `two_sided` shares the
    risk equally between two.

    The lower bound is 2·hours / χ²(confidence, ν), with ν = 2·failures + 2, or 2·failures if it
    stopped at a failure.
    """
    hours = checks.positive("hours", hours)
    failures = checks.count("failures", failures)
    confidence = checks.fraction("confidence", confidence)
    at_failure = checks.choice("terminated", terminated, ("time", "failure")) == "failure"
    if two_sided not in (True, False):
        raise InputError(f"two_sided must be True or False, not {checks.shown(two_sided)}")
    if at_failure and not failures:
        raise InputError(
            "a failure-terminated test has at least one failure; "
            'for a test that stopped without one, give terminated="time"'
        )
    tail = (1 - confidence) / 2 if two_sided else 1 - confidence

    def bound(expected_failures: float) -> float:
        expected = checks.computable("the bound", expected_failures)
        return checks.computable("the bound", hours / expected)

    lower = bound(special.gammainccinv(failures if at_failure else failures + 1, tail))
    upper = bound(special.gammaincinv(failures, tail)) if two_sided and failures else math.inf
    return MtbfBounds(
        estimate=hours / failures if failures else None,
        lower=lower,
        upper=upper,
        confidence=confidence,
        two_sided=bool(two_sided),
        hours=hours,
        failures=failures,
        terminated=terminated,
    )
