"""Contamination bounds on Bayes and Bühlmann-Straub premiums."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from credxl.bayes.conjugate.likelihoods import Likelihood
from credxl.bayes.conjugate.pairs import NormalPair
from credxl.bayes.conjugate.pricing import ClassModel, Model, read_model, warn_of_translation
from credxl.bayes.conjugate.priors import Beta, Gamma, Normal
from credxl.bayes.contamination.search import CLASSES, Contamination
from credxl.bayes.models.premiums import price
from credxl.bayes.policies.histories import Histories, distinct, read_histories
from credxl.credibility import buhlmann_straub
from credxl.credibility.estimation.negative_premiums import warn_if_negative
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Labels, Mask, Scalar, divide
from credxl.inputs.conversion import read_line
from credxl.inputs.frames import make_table
from credxl.inputs.settings import check_choice, check_number

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """One entry per policy, or per epsilon for a single policy. A bound is infinite where the class sets no limit."""

    policies: Labels
    epsilon: Floats
    premium: Floats
    lower: Floats
    upper: Floats
    sensitivity: Floats  # (upper - lower) / (2 |premium|)
    max_epsilon: Floats | None  # None without a tolerance
    notes: tuple[str, ...]

    @property
    def table(self) -> "pd.DataFrame":
        return make_table(
            self, ("epsilon", "premium", "lower", "upper", "sensitivity", "max_epsilon"), ["policy"], self.policies
        )


def sensitivity(premium: Floats, lower: Floats, upper: Floats) -> Floats:
    return np.where(upper > lower, divide(upper - lower, 2 * np.abs(premium), np.inf), 0.0)


@np.errstate(all="ignore")
def premium_bounds(
    claims: object,
    periods: object,
    likelihood: str,
    prior: str,
    epsilon: object,
    contamination: str | None = "all",
    principle: str | None = "net",
    risk_aversion: float | None = None,
    *,
    mode: float | None = None,
    tolerance: float | None = None,
) -> Bounds:
    """The lowest and highest Bayes premium over the priors (1 - epsilon) * prior + epsilon * q.

    q is any prior for `contamination="all"`, or one that is "unimodal" or "symmetric_unimodal" about `mode`, by default
    the prior's own. `tolerance`, a fraction of the premium, asks for the largest epsilon that keeps within it.

    >>> fit = premium_bounds(5, 10, "poisson", "gamma(shape=5, rate=2)", 0.05)
    >>> [round(float(value[0]), 4) for value in (fit.lower, fit.premium, fit.upper)]
    [0.5837, 0.8333, 0.8749]
    """
    model, notes = read_model(likelihood, prior, principle, risk_aversion)
    if isinstance(model, ClassModel):
        raise InputError("prior: bounds need a conjugate prior, and not risk classes. Use one, or use CRED_BAYES.")
    if contamination not in (None, "all"):
        notes += warn_of_translation(prior, "the shape of the contamination")
    histories = read_histories(claims, periods, model.likelihood)
    return find_bounds(
        model, replace(histories, notes=(*histories.notes, *notes)), epsilon, contamination, mode, tolerance
    )


@np.errstate(all="ignore")
def buhlmann_straub_bounds(
    ratios: object,
    weights: object,
    epsilon: object,
    contamination: str | None = "all",
    *,
    mode: float | None = None,
    tolerance: float | None = None,
    **options: Any,
) -> Bounds:
    """Bounds around the Bühlmann-Straub premium, which is the Bayes premium of normal ratios under a normal prior.

    The other options are those of `credxl.credibility.buhlmann_straub`. The estimated variances are taken as known.
    The bounds follow the premium through a trend, a tariff, a cap and limits on change, but not through `balance`.

    >>> buhlmann_straub_bounds([[1, 3], [5, 7]], None, 0).upper.tolist()
    [2.25, 5.75]
    """
    if options.get("balance") is not None:
        raise InputError(
            "balance: its factor rests on every risk's premium, and so would move with the prior. "
            "Leave it out, for bounds on the premiums before they are balanced."
        )
    fit = buhlmann_straub(ratios, weights, **options)
    steps = fit._later_steps
    if tolerance is not None and (steps.limits is not None or np.any(steps.shift)):
        raise InputError(
            "tolerance: is a share of the premium, which max_change and excess=spread do not keep. Leave one out."
        )
    if np.isnan(fit.between_variance):
        raise InputError(
            "k: with one period it gives no variances, so there is no normal model to vary. "
            "Give within_variance and between_variance instead."
        )
    if not min(fit.between_variance, fit.within_variance) > 0:
        which = "between" if fit.between_variance == 0 else "within"
        how = "given" if options.get(f"{which}_variance") == 0 else "estimated"
        raise InputError(
            f"ratios: the {which} variance is {how} as 0, so there is no normal model to vary. "
            "Give your own to CRED_BOUNDS."
        )
    model = Model(Likelihood("normal", fit.within_variance), Normal(fit.collective, fit.between_variance), "net", 0.0)
    notes = (*fit.notes[1:], "The prior and the claims' variance are the Bühlmann-Straub estimates, taken as known.")
    if fit.excess_factor is not None:
        notes += ("So is the excess over the cap: the bounds are those of the capped ratios, with it restored.",)
    return find_bounds(
        model,
        Histories(fit.risks, fit.weight, np.nan_to_num(fit.mean) * fit.weight, notes),
        epsilon,
        contamination,
        mode,
        tolerance,
        steps.apply,
    )


def read_epsilon(epsilon: object) -> Floats:
    line = read_line(epsilon, "epsilon")
    line.refuse(~line.numeric)
    line.refuse((line.values < 0) | (line.values >= 1), "it must be at least 0 and below 1. Write 0.05 or 5%.")
    return line.values[0]


def find_bounds(
    model: Model,
    histories: Histories,
    epsilon: object,
    kind: str | None,
    mode: float | None,
    tolerance: float | None,
    adjust: Callable[[Floats], Floats] = np.asarray,
) -> Bounds:
    """`adjust` is what is done to the premiums afterwards. It must keep their order."""
    kind = "all" if kind is None else kind
    check_choice("contamination", kind, CLASSES)
    shares, count = read_epsilon(epsilon), len(histories.policies)
    if not shares.size or (count > 1 and len(shares) not in (1, count)):
        raise InputError(
            f"epsilon: has {len(shares)} values for {count} policies. Give one for all, one each, "
            "or many for a single policy."
        )
    notes = [f"Method: bounds under {kind} contamination, for {model.describe()}.", *histories.notes]
    if kind == "all":
        if mode is not None:
            raise InputError("mode: the class all has none. Leave it out, or choose a unimodal class.")
        centre = 0.0
    else:
        limits: dict[str, Any] = {"gamma": {"least": 0}, "beta": {"least": 0, "most": 1}, "normal": {}}[
            model.prior.family
        ]
        centre = model.prior.mode if mode is None else check_number("mode", mode, **limits)
        notes.append(f"The contaminating priors have their mode at θ = {centre:.8g}.")

    policy = np.arange(max(count, len(shares))) % count
    premium, warnings = price(model, histories, finite=True)
    premium, shares = premium[policy], np.broadcast_to(shares, policy.shape)
    k, c = model.likelihood.exponents(histories.periods[policy], histories.total[policy])
    firsts, places = distinct(k, c, shares)
    found = _search(
        model,
        kind,
        centre,
        k[firsts],
        c[firsts],
        shares[firsts],
        premium[firsts],
        None if tolerance is None else check_number("tolerance", tolerance, least=1e-9),
    )
    lower, upper, max_epsilon = (values[places] for values in found)
    if np.isnan(lower).any() or np.isnan(upper).any() or np.isnan(max_epsilon).any():
        raise InputError(
            "prior: the numbers differ too much in size to calculate with. Check them, or change the unit."
        )
    premium, lower, upper = adjust(premium), adjust(lower), adjust(upper)
    if np.isinf(upper).any():
        notes.append(
            f"Warning: {np.isinf(upper).sum():,} upper bounds are infinite, "
            f"the first for {histories.name(int(policy[np.isinf(upper).argmax()]))}. "
            "With so little experience, nothing speaks against a prior with weight on arbitrarily bad risks. "
            "A narrower class may give a bound."
        )
    # A negative premium explains a negative bound, and an infinite bound comes with an infinite upper one.
    notes += warnings or warn_if_negative(
        np.where(np.isinf(lower), 0.0, lower),
        histories.total,
        lambda index: histories.name(int(policy[index])),
        "The normal model allows risks with a negative mean. Take the bound as 0, or lower epsilon.",
        noun="lower bound",
    )
    if (np.maximum(lower - premium, premium - upper) > 1e-10 * np.abs(premium)).any():
        notes.append("Some ranges exclude their premium, since the prior itself is not in this class.")
    return Bounds(
        policies=tuple(histories.policies[index] for index in policy.tolist()),
        epsilon=shares,
        premium=premium,
        lower=lower,
        upper=upper,
        sensitivity=sensitivity(premium, lower, upper),
        max_epsilon=None if tolerance is None else max_epsilon,
        notes=tuple(notes),
    )


def _search(
    model: Model,
    kind: str,
    mode: float,
    k: Floats,
    c: Floats,
    epsilon: Floats,
    premium: Floats,
    tolerance: float | None,
) -> tuple[Floats, Floats, Floats]:
    problem, unit = _pose(model, kind, mode, k, c)
    # In the normal pair the search has an origin and a unit of its own.
    origin = premium - unit * problem.premium if isinstance(model.prior, Normal) else 0.0
    lower, upper = (
        np.where(bound == problem.premium, premium, origin + unit * bound) for bound in problem.bounds(epsilon)
    )
    largest = np.zeros(len(k)) if tolerance is None else problem.largest_epsilon(tolerance * np.abs(premium) / unit)
    if tolerance is not None:
        largest = np.where(premium == 0, 0.0, largest)

    unbounded = _is_unbounded(model, kind, mode, k, c)
    upper = np.where(unbounded & (epsilon > 0), np.inf, upper)
    if isinstance(model.prior, Normal) and model.principle == "net":
        lower = np.where(unbounded & (epsilon > 0), -np.inf, lower)
        if kind == "symmetric_unimodal":
            # Without experience every symmetric prior has the same mean, which wide uniforms would lose in rounding.
            lower, upper = (np.where(c == 0, premium + epsilon * (mode - premium), bound) for bound in (lower, upper))
            steady = np.minimum(divide((tolerance or 0) * np.abs(premium), np.abs(mode - premium), 1.0), 1)
            largest = np.where(c == 0, steady, largest)
    elif isinstance(model.prior, Gamma) and model.principle == "exponential" and kind != "symmetric_unimodal":
        # Where exp(aversion * premium) just cancels the likelihood, the supremum is the limit for large θ.
        balanced = (k == 0) & (c == model.aversion * model.curve.slope)
        log_lift = model.prior.shape * np.log1p(c / model.prior.rate) - model.aversion * premium
        upper = np.where(
            balanced, premium + np.log1p(epsilon / (1 - epsilon) * np.exp(log_lift)) / model.aversion, upper
        )
    return lower, upper, np.where(unbounded, 0.0, largest)


def _pose(model: Model, kind: str, mode: float, k: Floats, c: Floats) -> tuple[Contamination, Scalar]:
    """The search problem, and the premium's unit in it."""
    prior = model.prior
    if isinstance(prior, Normal):
        law = prior.update(k, c)
        unit = np.sqrt(law.variance)
        # From the prior's residual, since under full credibility the posterior mean less the data's has no digits left.
        shift = law.variance * (k - c * prior.mean)
        tilt, kept = model.aversion * unit, law.variance / prior.variance
        pair = NormalPair(principle=model.principle, aversion=tilt, pull=shift * kept / unit, z=c * law.variance)
        log_mass = (np.log(kept) - shift**2 / prior.variance + (model.principle == "esscher") * tilt**2) / 2
        return Contamination(
            pair, kind, (mode - prior.mean - shift) / unit, tilt / (1 + (model.principle == "exponential")), log_mass
        ), unit
    posterior = prior.update(k, c)
    premium, log_weight = model.premium(posterior)
    likelihood = model.pair(k, c, posterior)
    # Bayes' rule at one point gives the marginal likelihood, relative to the likelihood there.
    log_mass = prior.log_density(posterior.centre) - posterior.log_density(posterior.centre) + log_weight
    return Contamination(likelihood, kind, likelihood.space.coordinate(np.full(len(k), mode)), premium, log_mass), 1.0


def _is_unbounded(model: Model, kind: str, mode: float, k: Floats, c: Floats) -> Mask:
    """Decided by rule, because a search would only return a large number."""
    symmetric = kind == "symmetric_unimodal"
    if isinstance(model.prior, Normal):
        return (c == 0) & (not symmetric or model.principle != "net")
    if model.likelihood.power < 0:
        pole = 1 + (model.principle == "variance")
        if kind == "all" or mode == 0:
            return k < pole
        return (k <= pole - 1) & (not (symmetric and isinstance(model.prior, Beta) and mode > 0.5))
    growth = model.aversion * model.curve.slope
    if symmetric or isinstance(model.prior, Beta):
        return np.zeros(len(k), dtype=bool)
    return (growth > c) | ((growth == c) & ((k > 0) | (model.principle != "exponential")))
