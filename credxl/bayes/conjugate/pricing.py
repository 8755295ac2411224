"""A likelihood, a prior and a premium principle: the premiums, and where they do not exist."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from credxl.bayes.conjugate.likelihoods import Likelihood, RiskPremium, named_family, read_likelihood
from credxl.bayes.conjugate.pairs import BetaPair, GammaPair
from credxl.bayes.conjugate.parameter_spaces import POSITIVE, UNIT
from credxl.bayes.conjugate.priors import Beta, Gamma, Normal, Prior
from credxl.bayes.conjugate.risk_classes import RiskClasses
from credxl.bayes.conjugate.weighted_likelihood import PRINCIPLES
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar, divide
from credxl.inputs.distribution_text import write_specification
from credxl.inputs.settings import check_choice, check_number

_TILTED = ("exponential", "esscher")


Law = TypeVar("Law")


@dataclass(frozen=True)
class _Pricing(Generic[Law]):
    """What does not depend on the kind of prior."""

    likelihood: Likelihood
    prior: Law
    principle: str
    aversion: float  # 0 where the principle has none

    @property
    def lacks_generating_function(self) -> bool:
        """Whether the prior gives weight to risks whose E exp(aversion * claims) is infinite."""
        if self.likelihood.family == "compound_poisson":
            return self.aversion >= self.likelihood.parameter
        return self.aversion > 0 and self.likelihood.power < 0

    @property
    def curve(self) -> RiskPremium:
        return self.likelihood.risk_premium(self.principle, self.aversion)

    def _describe(self, prior: str) -> str:
        aversion = f" with risk aversion {self.aversion:g}" if self.aversion else ""
        return f"{self.likelihood.family} claims, the prior {prior}, and the {self.principle} principle{aversion}"

    def risk_premium(self, theta: Floats) -> Floats:
        """NaN where it is undefined."""
        family, value, aversion = self.likelihood.family, self.likelihood.parameter, self.aversion
        if family == "normal":
            return theta + self.curve.intercept
        if not self.lacks_generating_function:
            return np.exp(
                self.curve.log((UNIT if self.likelihood.prior_family == "beta" else POSITIVE).coordinate(theta))
            ) * ((theta > 0) | (self.curve.intercept > 0))
        # The generating function is (1 - load) ** -value, for the risks that have one.
        if family == "negative_binomial":
            load, growth = (1 - theta) / theta * np.expm1(aversion), (1 - theta) / theta * np.exp(aversion)
        else:
            load, growth = aversion / theta if self.likelihood.power < 0 else np.ones_like(theta), 1 / theta
        if self.principle == "exponential":
            return -value * np.log1p(-np.minimum(load, 1)) / aversion
        return np.where(load < 1, value * growth / (1 - load), np.nan)


class ClassModel(_Pricing[RiskClasses]):
    """θ takes one of a few values."""

    def describe(self) -> str:
        return self._describe(self.prior.write(np.exp(self.prior.log_probabilities).round(12)))

    def premium_after(self, k: Scalar, c: Scalar) -> Floats:
        return self.prior.update(k, c).premium(self.risk_premium(self.prior.values), self.principle, self.aversion)

    @property
    def collective(self) -> float:
        return float(self.premium_after(0.0, 0.0))

    def credibility(self, k: Floats, c: Floats) -> Floats:
        return np.full(k.shape, np.nan)

    def why_missing(self, k: float = 0.0, c: float = 0.0) -> str:
        if self.aversion:
            return "the risk aversion is too large for the tail of some class's claims. Lower it."
        return "the numbers are too large to calculate with. Change the unit."


class Model(_Pricing[Prior]):
    """The prior is conjugate."""

    def describe(self) -> str:
        return self._describe(
            write_specification(
                self.prior.family, {name: float(f"{value:.8g}") for name, value in vars(self.prior).items()}
            )
        )

    def premium_after(self, k: Scalar, c: Scalar) -> Floats:
        """After experience with these exponents. NaN where it is undefined."""
        return self.premium(self.prior.update(k, c))[0]

    @property
    def collective(self) -> float:
        return float(self.premium(self.prior)[0])

    def premium(self, law: Prior) -> tuple[Floats, Scalar]:
        """Under a prior or posterior: the premium (NaN where undefined), and the log of the mean weight."""
        if self.lacks_generating_function:
            return np.full(
                np.shape(next(iter(vars(law).values()))), np.inf if self.principle == "exponential" else np.nan
            ), 0.0
        curve, aversion = self.curve, self.aversion
        if isinstance(law, Normal):
            return law.mean + curve.intercept + aversion * law.variance / (1 + (self.principle == "exponential")), 0.0
        if isinstance(law, Beta) and aversion:
            return self._by_quadrature(law)
        if isinstance(law, Gamma) and aversion:
            load = aversion * curve.slope / law.rate
            log_mean = -law.shape * np.log1p(-np.minimum(load, 1))
            if self.principle == "exponential":
                return log_mean / aversion, 0.0
            return np.where(load < 1, law.shape * curve.slope / (law.rate * (1 - load)), np.nan), log_mean
        mean, dispersion = law.moments(self.likelihood.power)
        expected = curve.intercept + curve.slope * mean
        if self.principle == "net":
            return expected, 0.0
        return expected + curve.slope * dispersion * (curve.slope * mean / expected), np.log(expected)

    def _by_quadrature(self, law: Beta) -> tuple[Floats, Scalar]:
        flat = Beta(np.atleast_1d(law.a), np.atleast_1d(law.b))
        ends = np.full(flat.a.shape, UNIT.far)
        log_total, premium = self.pair(flat.a - 1, flat.b - 1, flat).integrate(-ends, ends)
        log_mean = log_total + flat.log_density(flat.centre) - UNIT.log_slope(flat.centre)
        return premium.reshape(np.shape(law.a)), (self.principle == "esscher") * log_mean.reshape(np.shape(law.a))

    def pair(self, k: Floats, c: Floats, posterior: Gamma | Beta) -> GammaPair | BetaPair:
        variance = 1 / posterior.shape if isinstance(posterior, Gamma) else 1 / posterior.a + 1 / posterior.b
        pair_type = GammaPair if isinstance(posterior, Gamma) else BetaPair
        return pair_type(
            principle=self.principle,
            aversion=self.aversion,
            curve=self.curve,
            k=k,
            c=c,
            centre=posterior.centre,
            width=np.sqrt(variance),
        )

    def credibility(self, k: Floats, c: Floats) -> Floats | None:
        """z, where the premium is a blend of the risk premium at the policy's own mean and the collective one."""
        prior = self.prior
        if isinstance(prior, Normal):
            return c * prior.variance / (1 + c * prior.variance)
        if not np.isfinite(self.premium(prior)[0]) or self.principle in ("variance", "exponential"):
            return None
        if self.likelihood.power < 0:
            return k / ((prior.shape if isinstance(prior, Gamma) else prior.a) + k - 1)
        if isinstance(prior, Gamma):
            return c / (prior.rate + c - self.aversion * self.curve.slope)
        return None if self.aversion else divide(k + c, prior.a + prior.b + k + c)

    def why_missing(self, k: float = 0.0, c: float = 0.0) -> str:
        """Why the premium before or after some experience is infinite or undefined, and what would work."""
        family, law = self.likelihood.family, self.prior.update(k, c)
        if self.lacks_generating_function and family == "compound_poisson":
            return f"the risk aversion must be below the severity rate, {self.likelihood.parameter:g}. Lower it."
        if self.lacks_generating_function:
            return (
                f"the prior allows {family} risks whose tail is too heavy for any risk aversion. "
                "Use the net or variance principle."
            )
        if self.aversion and isinstance(law, Gamma):
            return (
                f"the risk aversion is too large for a gamma law of θ with rate {float(law.rate):.6g}. "
                "Lower it, or use a prior with a larger rate."
            )
        if self.likelihood.power < 0:
            name, least = "shape" if isinstance(law, Gamma) else "a", 1 + (self.principle == "variance")
            return (
                f"{name} plus the experience must exceed {least} for the {self.principle} principle. "
                f"Use a prior with {name} above {least}."
            )
        return "the numbers are too large to calculate with. Lower the risk aversion, or change the unit."


def read_model(
    likelihood: object, prior: object, principle: object, risk_aversion: object
) -> tuple[Model | ClassModel, list[str]]:
    claims = read_likelihood(likelihood)
    law = claims.read_prior(prior)
    principle = "net" if principle is None else principle
    check_choice("principle", principle, PRINCIPLES)
    notes, aversion = [], 0.0
    if principle in _TILTED:
        if risk_aversion is None:
            raise InputError(
                f"risk_aversion: the {principle} principle needs it. Give a positive number, "
                "small against 1 / the claims' size."
            )
        aversion = check_number("risk_aversion", risk_aversion, least=1e-100)
    elif risk_aversion is not None:
        notes.append(
            f"Warning: risk_aversion has no effect on the {principle} principle. "
            "Leave it out, or choose exponential or esscher."
        )
    if (claims.family, principle) == ("normal", "variance"):
        raise InputError(
            "principle: E X² / E X is undefined for normal claims, whose mean may be 0. Use net, "
            "exponential or esscher."
        )
    if isinstance(law, RiskClasses):
        return ClassModel(claims, law, str(principle), aversion), notes
    if named_family(prior) == "beta2":
        notes.append("The prior beta2 on the mean is taken as the equivalent beta on the probability θ.")
    return Model(claims, law, str(principle), aversion), notes


def warn_of_translation(prior: object, affected: str) -> list[str]:
    """Someone who puts her prior on the mean may take θ to be the mean."""
    if named_family(prior) != "beta2":
        return []
    return [f"Warning: {affected} refers to the probability θ, and not to the mean. Write the prior as beta(a=, b=)."]
