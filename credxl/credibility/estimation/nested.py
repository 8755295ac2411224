"""Risks within groups within groups. Bühlmann-Straub is the case without groups.

Lists run from the risks upwards. As in `moments`, leading axes hold separate portfolios.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from credxl.credibility.estimation import likelihood, minimiser, moments
from credxl.credibility.estimation.moments import Groups, RiskSummary
from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Integers, Scalar, divide
from credxl.inputs.settings import check_choice, check_number

COLLECTIVES = ("credibility", "weighted")


@dataclass(frozen=True)
class Variances:
    within: Scalar
    between: list[Scalar]
    raw: list[Scalar]


@dataclass(frozen=True)
class LikelihoodFit:
    variances: Variances
    risks: RiskSummary  # allowing for the errors' correlation
    correlation: Floats | None
    log_likelihood: Scalar
    minimum: minimiser.Minimum


@dataclass(frozen=True)
class Prediction:
    weight: Floats
    mean: Floats
    z: Floats
    complement: Floats  # the parent's premium
    premium: Floats
    mse: Floats
    mse_known_mean: Floats


def _climb(
    weight: Floats, mean: Floats, noise: Scalar, between: Scalar, groups: Groups
) -> tuple[Floats, Floats, Floats, Scalar]:
    """This level's z, and the weight, mean and noise variance of the level above."""
    z = moments.credibility_factors(weight, between, noise)
    counts = np.where(np.asarray(between)[..., None] > 0, z, weight)
    return z, groups.total(counts), groups.mean(mean, counts), np.where(between > 0, between, noise)


def estimate_by_moments(risks: RiskSummary, tree: Sequence[Groups], estimator: str, within: Scalar = None) -> Variances:
    """Any `estimator` but "buhlmann_gisler" and "iterative" pools the parents, after Ohlsson."""
    within = risks.within_variance if within is None else within
    weight, mean, noise = risks.weight, risks.mean, within
    raws, variances = [], []
    for groups in tree:
        excess, scale = moments.anova_terms(weight, mean, noise, groups)
        raw = divide(excess.sum(axis=-1), scale.sum(axis=-1))
        between = np.maximum(raw, 0)
        if estimator == "buhlmann_gisler":
            by_parent = divide(excess, scale)
            parents_with_data = np.count_nonzero(groups.total(weight), axis=-1)
            raw = by_parent.sum(axis=-1) / parents_with_data
            between = np.maximum(by_parent, 0).sum(axis=-1) / parents_with_data
        elif estimator == "iterative":
            between = np.where(raw > 0, moments.iterative_between(weight, mean, noise, groups=groups), 0.0)
            raw = np.where(raw > 0, between, raw)
        raws.append(raw)
        variances.append(between)
        _, weight, mean, noise = _climb(weight, mean, noise, between, groups)
    return Variances(within, variances, raws)


def choose_collective(
    choice: str | float, risks: RiskSummary, tree: Sequence[Groups], variances: Variances
) -> tuple[float, float] | None:
    """Unless it is the best one: the collective premium, and the variance that estimating it adds."""
    if not isinstance(choice, str):
        return check_number("collective", choice), 0.0
    check_choice("collective", choice, COLLECTIVES)
    if choice == "credibility":
        return None
    share = risks.weight / risks.weight.sum()
    mean, variance = share @ risks.mean, share**2 @ (variances.between[0] + divide(variances.within, risks.weight))
    for groups, between in zip(tree, variances.between[1:], strict=False):
        share = groups.total(share)
        variance += between * (share @ share)
    return float(mean), float(variance)


def negative_cause(collective: str | float) -> str:
    """But for these two, every premium is a blend of observations with weights that are not negative."""
    if not isinstance(collective, str) and collective < 0:
        return "Check the collective that you gave."
    return "Correlated errors give some periods a negative share in the mean. Set errors=independent."


def predict(
    risks: RiskSummary, tree: Sequence[Groups], variances: Variances, collective: tuple[float, float] | None = None
) -> tuple[Scalar, list[Prediction]]:
    """The collective premium, and each level's premiums. `collective` replaces the best mean and its variance."""
    weight, mean, noise = risks.weight, risks.mean, variances.within
    climbed = []
    for groups, between in zip(tree, variances.between, strict=True):
        z, *above = _climb(weight, mean, noise, between, groups)
        climbed.append((weight, mean, z, np.asarray(between)[..., None], groups))
        weight, mean, noise = above
    premium, mse = (mean, divide(noise[..., None], weight)) if collective is None else np.array(collective)[:, None]
    centre, mse_known_mean = premium[..., 0], np.zeros_like(mse)
    levels = []
    for weight, mean, z, between, groups in reversed(climbed):
        complement, rest = groups.spread(premium), 1 - z
        premium = complement + z * (mean - complement)
        # (1 - z) times the level's variance, and (1 - z)² times the error of the parent's premium.
        mse = rest * (between + rest * groups.spread(mse))
        mse_known_mean = rest * (between + rest * groups.spread(mse_known_mean))
        levels.append(Prediction(weight, mean, z, np.broadcast_to(complement, z.shape), premium, mse, mse_known_mean))
    return centre, levels[::-1]


def estimate_by_likelihood(
    ratios: Floats, weights: Floats, tree: Sequence[Groups], restricted: bool, correlated: bool
) -> LikelihoodFit:
    """`ratios` and `weights` have the shape (portfolios, risks, periods)."""
    plain = moments.summarise(ratios, weights)
    centre = moments.weighted_mean(plain.mean, plain.weight)[:, None]
    centred = plain.mean - centre
    likelihood.require_noise(plain.squares.sum(axis=-1), (plain.weight * centred**2).sum(axis=-1))
    if correlated:
        likelihood.require_neighbours(weights)
        # About each risk's plain mean, so that the sums of squares below lose no digits.
        errors = likelihood.MovingAverage([np.ones(1), ratios - plain.mean[..., None]], weights)
    freedom = plain.periods.sum(axis=-1) - restricted
    # A parameter near 1 gives a typical unit of its level about half credibility.
    sizes = [len(ratios[0]), *(groups.count for groups in tree[:-1])]
    units = np.array(sizes) / plain.weight.sum(axis=-1, keepdims=True)

    def summarise(rows: Integers, parameters: Floats) -> tuple[Floats, Floats, Floats, Scalar]:
        """Each risk's weight, mean and squares by generalised least squares, and the errors' log-determinant."""
        if not correlated:
            return plain.weight[rows], centred[rows], plain.squares[rows], 0.0
        products, log_determinant = errors.products(rows, likelihood.lag1_correlation(parameters[..., -1]))
        weight, linear, squares = products[..., 0, 0], products[..., 0, 1], products[..., 1, 1]
        shift = divide(linear, weight)
        return weight, centred[rows] + shift, squares - shift * linear, log_determinant

    def evaluate(rows: Integers, parameters: Floats) -> tuple[Floats, Floats]:
        """The deviance and the generalised sum of squares, gathered level by level from the risks upwards."""
        weight, mean, squares, log_determinant = summarise(rows, parameters)
        total = squares.sum(axis=-1)
        shares = np.sinh(parameters[..., : len(tree)]) ** 2 * units[rows]
        for level, groups in enumerate(tree):
            inflation = 1 + shares[..., level, None] * weight
            precision = weight / inflation
            parent_mean = groups.mean(mean, precision)
            total = total + (precision * (mean - groups.spread(parent_mean)) ** 2).sum(axis=-1)
            log_determinant = log_determinant + np.log(inflation).sum(axis=-1)
            weight, mean = groups.total(precision), parent_mean
        return likelihood.deviance(total, log_determinant, np.log(weight[..., 0]), freedom[rows], restricted), total

    spreads = [True] * len(tree) + [False] * correlated
    work = sizes[0] * (4 if correlated else 1)
    minimum = minimiser.minimise(
        lambda rows: lambda parameters: evaluate(rows, parameters)[0], len(ratios), spreads, work
    )
    everything, best = np.arange(len(ratios)), minimum.parameters
    within = evaluate(everything, best)[1] / freedom
    between = list((np.sinh(best[:, : len(tree)]) ** 2 * units * within[:, None]).T)
    weight, mean, squares, _ = summarise(everything, best)
    return LikelihoodFit(
        Variances(within, between, between),
        RiskSummary(weight, np.where(weight > 0, mean + centre, 0.0), plain.periods, squares),
        likelihood.lag1_correlation(best[:, -1]) if correlated else None,
        likelihood.log_likelihood(minimum.deviance, freedom, weights),
        minimum,
    )


def estimate(
    ratios: Floats, weights: Floats, tree: Sequence[Groups], estimator: str, correlated: bool, names: Sequence[object]
) -> tuple[RiskSummary, Variances, dict[str, Any], list[str]]:
    """One portfolio's summary and variances, and the fields and notes of `Estimated`. `names` are the levels'."""
    risks = moments.summarise(ratios, weights)
    require_replication(risks, tree, names)
    fields: dict[str, Any] = {}
    notes: list[str] = []
    at_limit = False
    if estimator in likelihood.LIKELIHOODS:
        fit = estimate_by_likelihood(ratios[None], weights[None], tree, estimator == "reml", correlated)
        fields, notes = likelihood.report(fit.minimum, fit.log_likelihood, fit.correlation)
        risks = RiskSummary(*(values[0] for values in vars(fit.risks).values()))
        between, at_limit = [value[0] for value in fit.variances.between], likelihood.at_limit(fit.correlation)
        variances = Variances(fit.variances.within[0], between, between)
        if correlated:
            notes.append("With correlated errors, weight and mean are the generalised least-squares ones.")
    else:
        variances = estimate_by_moments(risks, tree, estimator)
    likelihood.require_finite(variances.within, *variances.raw)
    notes += note_empty_risks(risks, len(tree))
    notes += zero_variance_warnings(variances, names)
    fields |= {"within_variance": float(variances.within), "on_boundary": at_limit or bool(min(variances.between) == 0)}
    return risks, variances, fields, notes


def note_empty_risks(risks: RiskSummary, levels: int) -> list[str]:
    empty, complement = np.count_nonzero(risks.periods == 0), "collective" if levels == 1 else "group"
    return [f"Risks without data get the {complement} premium; there are {empty}."] if empty else []


def zero_variance_warnings(variances: Variances, names: Sequence[object]) -> list[str]:
    """Good data often shows no variance at one level of several, so it takes all of them to make a warning."""
    opening, remedy = "The", ""
    if not any(variances.between):
        opening, remedy = "Warning: the", " Check that each row is a risk, or give more experience."
    return [
        f"{opening} variance at the level {name} is estimated at {raw:.6g} and taken as 0. Its members differ no "
        f"more than chance explains, so every z is 0 there and their own experience is ignored.{remedy}"
        for name, between, raw in zip(names, variances.between, variances.raw, strict=True)
        if between == 0
    ]


def require_replication(risks: RiskSummary, tree: Sequence[Groups], names: Sequence[object]) -> None:
    layout = "Give one row per risk and one column per period."
    if np.count_nonzero(risks.periods) < 2:
        raise InputError(
            f"ratios: only one risk has data, and the variance between risks needs at least two. {layout} "
            "To rate a single risk, give CRED_BS the collective and k."
        )
    if risks.within_freedom == 0:
        raise InputError(
            f"ratios: no risk has more than one period, and the variance within risks needs at least two. {layout} "
            "For a single period, give CRED_BS within_variance or k."
        )
    present = risks.periods > 0
    for groups, name in zip(tree, names, strict=True):
        members = groups.total(present.astype(float))
        if members.max() < 2:
            raise InputError(
                f"groups: the level {name} never has two members with data under one parent, so it has no variance "
                "of its own. Leave out a column of groups, and put the top level first."
            )
        present = members > 0
