"""Limited fluctuation credibility. Arguments may be numbers or arrays, which broadcast."""

from statistics import NormalDist

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block
from credxl.inputs.settings import check_choice, check_number

BASES = ("frequency", "severity", "aggregate")


@np.errstate(all="ignore")
def full_credibility_standard(
    probability: object, tolerance: object, cv: object = None, basis: str | None = None, *, dispersion: float = 1
) -> Scalar:
    """The expected claims for which the observed mean lies within `tolerance` of the true one with `probability`.

    `dispersion` is the claim count's variance over its mean, which is 1 for Poisson counts.
    "severity" and "aggregate" need `cv`, the coefficient of variation of a claim's size.

    >>> round(full_credibility_standard(0.9, 0.05))
    1082
    """
    if basis is None and cv is not None:
        raise InputError("basis: with cv, say what is to be credible. Give severity or aggregate.")
    basis = "frequency" if basis is None else basis
    check_choice("basis", basis, BASES)
    if basis != "frequency" and cv is None:
        raise InputError(
            f"cv: the {basis} standard needs it. If claims are all of one size, use the frequency standard."
        )
    level, width, variation = _read(probability=probability, tolerance=tolerance, cv=0 if cv is None else cv)
    level.refuse((level.values <= 0) | (level.values >= 1), "a probability lies between 0 and 1. Write 0.9 or 90%.")
    width.refuse((width.values <= 0) | (width.values >= 1), "a tolerance lies between 0 and 1. Write 0.05 or 5%.")
    variation.refuse(variation.values < 0, "it cannot be negative. Correct it.")
    quantile = np.vectorize(NormalDist().inv_cdf)((1 - level.values) / 2)
    multiple = (basis != "severity") * check_number("dispersion", dispersion, above=0) + (
        basis != "frequency"
    ) * variation.values**2
    return _shaped((quantile / width.values) ** 2 * multiple, probability, tolerance, cv)


def standard_warnings(cv: object, basis: str | None, dispersion: float) -> list[str]:
    """For a caller that can show notes, since the standard itself is a bare number."""
    if cv is not None and basis == "frequency":
        return [
            "Warning: cv has no effect on the frequency standard. Leave it out, or give the basis aggregate. "
            "For counts that vary more than Poisson ones, set the option dispersion."
        ]
    if dispersion != 1 and basis == "severity":
        return ["Warning: dispersion has no effect on the severity standard. Leave it out."]
    return []


@np.errstate(all="ignore")
def partial_credibility(claims: object, standard: object) -> Scalar:
    """The square-root rule, min(1, sqrt(claims / standard)).

    >>> partial_credibility([100, 900], 400).tolist()
    [0.5, 1.0]
    """
    observed, needed = _read(claims=claims, standard=standard)
    observed.refuse(observed.values < 0, "it cannot be negative. Correct it.")
    needed.refuse(needed.values <= 0, "it must be positive. Correct it.")
    return _shaped(np.sqrt(np.minimum(observed.values / needed.values, 1)), claims, standard)


def _read(**arguments: object) -> list[Block]:
    blocks = [read_block(data, name) for name, data in arguments.items()]
    shape = tuple(max(sides) for sides in zip(*(block.values.shape for block in blocks), strict=True))
    for block in blocks:
        block.refuse(~block.numeric)
        if block.height not in (1, shape[0]) or block.width not in (1, shape[1]) or not block.values.size:
            raise InputError(
                f"{block.argument}: has {block.height} rows and {block.width} columns, "
                f"but the result has {shape[0]} and "
                f"{shape[1]}. Give one number, one row, one column or that whole shape."
            )
    return blocks


def _shaped(values: Floats, *arguments: object) -> Scalar:
    if not np.isfinite(values).all():
        raise InputError("tolerance: is too small for any number of claims. Give a larger one.")
    dimensions = max(
        2 if isinstance(argument, Block) else np.asarray(argument, dtype=object).ndim for argument in arguments
    )
    return (
        values
        if dimensions > 1
        else values[:, 0]
        if dimensions and values.shape[1] == 1
        else values[0]
        if dimensions
        else values.item()
    )
