"""The claims of one period given the risk parameter θ, and their risk premium under each principle."""

from dataclasses import dataclass

import numpy as np

from credxl.bayes.conjugate.parameter_spaces import UNIT, logistic, softplus
from credxl.bayes.conjugate.priors import Beta, Prior, read_prior, read_variance
from credxl.bayes.conjugate.risk_classes import RiskClasses, read_risk_classes
from credxl.errors import InputError
from credxl.inputs.arrays import Floats
from credxl.inputs.distribution_text import check_mixture_weights, read_mixture, read_specification
from credxl.inputs.settings import check_count

# Each likelihood's conjugate prior, and its own parameter.
FAMILIES = {
    "poisson": ("gamma", None),
    "compound_poisson": ("gamma", "severity_rate"),
    "gamma": ("gamma", "shape"),
    "exponential": ("gamma", None),
    "negative_binomial": ("beta", "size"),
    "binomial": ("beta", "trials"),
    "normal": ("normal", "variance"),
}
_PRIOR_FORMS = {"gamma": "gamma(shape=, rate=)", "beta": "beta(a=, b=)", "normal": "normal(mean=, variance=)"}
_OTHER_LAWS = (*_PRIOR_FORMS, *FAMILIES, "lognormal", "beta2")


@dataclass(frozen=True)
class Likelihood:
    family: str
    parameter: float  # 1 where there is none

    @property
    def prior_family(self) -> str:
        return FAMILIES[self.family][0]

    @property
    def power(self) -> int:
        """-1 where the premium falls with θ, and has a pole at 0."""
        return -1 if self.family in ("gamma", "exponential", "negative_binomial") else 1

    def exponents(self, periods: Floats, total: Floats) -> tuple[Floats, Floats]:
        if self.power < 0:
            return periods * self.parameter, total
        if self.family == "binomial":
            return total, np.maximum(periods * self.parameter - total, 0)
        return (total / self.parameter, periods / self.parameter) if self.family == "normal" else (total, periods)

    def read_prior(self, text: object) -> Prior | RiskClasses:
        if mixed := read_mixture(text, "prior", ["constant"]):
            check_mixture_weights(mixed[0], "prior")
            return read_risk_classes(*mixed, self.prior_family, self._limits_of_theta)
        named = named_family(text)
        if (self.family, named) == ("negative_binomial", "beta2"):
            return self._from_prior_on_mean(text)
        if isinstance(text, str) and named != self.prior_family and named in _OTHER_LAWS:
            raise InputError(
                f"prior: {named} does not go with the {self.family} likelihood. Use {_PRIOR_FORMS[self.prior_family]}, "
                "which CRED_PRIOR can fit to your portfolio."
            )
        return read_prior(read_specification(text, "prior", [self.prior_family]))

    @property
    def _limits_of_theta(self) -> dict[str, float]:
        if self.family == "normal":
            return {}
        return {"above" if self.power < 0 else "least": 0.0} | ({"most": 1.0} if self.prior_family == "beta" else {})

    def _from_prior_on_mean(self, text: object) -> Beta:
        """If θ is beta(a, b), the mean size * (1 - θ) / θ is beta2(a, b, size)."""
        written = read_specification(text, "prior", ["beta2"])
        written.allow("a", "b", "scale")
        if abs(written.positive("scale") / self.parameter - 1) > 1e-12:
            raise InputError(
                f"prior: beta2 goes with the negative binomial only if its scale is the size, {self.parameter:.15g}. "
                "Make them equal."
            )
        return Beta(np.float64(written.positive("a")), np.float64(written.positive("b")))

    def risk_premium(self, principle: str, aversion: float) -> "RiskPremium":
        """The principle must exist for this likelihood."""
        value = self.parameter
        if self.family == "poisson":
            slopes = {"exponential": np.expm1(aversion) / (aversion or 1), "esscher": np.exp(aversion)}
            return RiskPremium(self, float(principle == "variance"), slopes.get(principle, 1.0))
        if self.family == "compound_poisson":
            slope = value / (value - aversion) ** 2 if principle == "esscher" else 1 / (value - aversion)
            return RiskPremium(self, 2 / value * (principle == "variance"), slope)
        if self.family == "normal":
            return RiskPremium(self, aversion * value / (1 + (principle == "exponential")), 1.0)
        if principle == "variance":
            return RiskPremium(self, float(self.prior_family == "beta"), value - self.power)
        return RiskPremium(self, 0.0, value, principle if aversion else None, aversion)


@dataclass(frozen=True)
class RiskPremium:
    """intercept + slope * x, where x is θ, or at a pole 1/θ (gamma prior) or (1 - θ)/θ (beta prior).

    Only the binomial's exponential and Esscher premiums are not linear in x, and `curved` names them.
    """

    likelihood: Likelihood
    intercept: float
    slope: float
    curved: str | None = None
    aversion: float = 0.0

    def log(self, u: Floats) -> Floats:
        """At a coordinate of the gamma or the beta prior's space."""
        varying = self.log_varying(u)
        return np.logaddexp(np.log(self.intercept), varying) if self.intercept else varying

    def log_varying(self, u: Floats) -> Floats:
        """Of the premium without its intercept."""
        if self.likelihood.family != "binomial":
            log_x = self.likelihood.power * u
        elif self.curved == "exponential":
            # log(1 + θ(e^a - 1)) / a. Far to the left the inner logarithm is its argument, and would underflow.
            inner = self.aversion + np.log(-np.expm1(-self.aversion)) - softplus(-u)
            log_x = np.where(inner < -40, inner, np.log(softplus(inner))) - np.log(self.aversion)
        else:
            log_x = -softplus(-u - self.aversion)
        return np.asarray(np.log(self.slope) + log_x)

    def rise(self, u: Floats) -> Floats:
        """The premium's derivative."""
        if self.likelihood.family != "binomial":
            return self.likelihood.power * np.exp(self.log_varying(u))
        if self.curved == "exponential":
            return -self.slope * np.expm1(-self.aversion) / self.aversion * logistic(u + self.aversion) * logistic(-u)
        return np.exp(self.log_varying(u)) * logistic(-u - self.aversion)

    def place_of(self, premium: Floats) -> Floats:
        """The coordinate with this premium."""
        x = (premium - self.intercept) / self.slope
        if self.likelihood.family != "binomial":
            return self.likelihood.power * np.log(x)
        if self.curved == "exponential":
            return UNIT.coordinate(np.expm1(self.aversion * x) / np.expm1(self.aversion))
        return UNIT.coordinate(x) - self.aversion


def named_family(text: object) -> str:
    return str(text).partition("(")[0].strip().casefold()


def read_likelihood(text: object) -> Likelihood:
    written = read_specification(text, "likelihood", FAMILIES)
    name = FAMILIES[written.family][1]
    if name == "variance":
        written.allow("variance", "sd")
        return Likelihood(written.family, read_variance(written))
    written.allow(*[name] if name else [])
    if name == "trials":
        return Likelihood(written.family, check_count("likelihood: trials", written.number(name), most=10**12))
    return Likelihood(written.family, written.positive(name) if name else 1.0)
