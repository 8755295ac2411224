"""The names that actuar, scipy and textbooks give to some families and their parameters."""

from dataclasses import replace

from credxl.errors import InputError
from credxl.inputs.distribution_text import Specification

# To extreme-value theory and scipy this is gpd. To Loss Models and actuar it is beta2. Only the parameters tell.
_TWO_LAWS = ("generalised_pareto", "generalized_pareto", "genpareto", "gen_pareto")
_FAMILIES = {"unif": "uniform", "log_logistic": "loglogistic", "llogis": "loglogistic", "fisk": "loglogistic"}
OTHER_FAMILIES = (*_FAMILIES, *_TWO_LAWS)
_PARAMETERS = {
    "uniform": {"minimum": ("min", "lower", "low", "a", "loc"), "maximum": ("max", "upper", "high", "b")},
    "loglogistic": {"shape": ("c", "gamma"), "scale": ("theta",)},
    "gpd": {"shape": ("xi", "c"), "scale": ("sigma", "beta"), "threshold": ("location", "loc", "mu", "shift")},
}
_LOSS_MODELS = {"a": ("shape1", "alpha"), "b": ("shape2", "tau"), "scale": ("theta",)}


def under_own_names(written: Specification) -> Specification:
    family = _which_pareto(written) if written.family in _TWO_LAWS else _FAMILIES.get(written.family, written.family)
    others = _LOSS_MODELS if family == "beta2" and written.family in _TWO_LAWS else _PARAMETERS.get(family)
    if others is None:
        return written
    own_name = {other: own for own, names in others.items() for other in names}
    parameters: dict[str, float] = {}
    for name, value in written.parameters.items():
        own = own_name.get(name, name)
        if name == "rate" and family in ("loglogistic", "beta2"):
            own, value = "scale", 1 / written.positive(name)
        elif name == "scale" and family == "uniform":
            # scipy gives the width.
            own, value = "maximum", written.number("loc") + written.positive(name)
        if own in parameters:
            raise InputError(f"{written.argument}: the {own} of {family} is given twice, once as {name}. Keep one.")
        parameters[own] = value
    return replace(written, family=family, parameters=parameters)


def _which_pareto(written: Specification) -> str:
    extreme_value = {"shape", "threshold"}.union(*_PARAMETERS["gpd"].values())
    loss_models = {"rate"}.union(*_LOSS_MODELS.values())
    given = written.parameters.keys() - {"scale"}
    if given and given <= extreme_value:
        return "gpd"
    if given <= loss_models and given - {"rate", "theta"}:
        return "beta2"
    raise InputError(
        f"{written.argument}: two laws are called {written.family}. Write gpd for that of extreme-value theory and "
        "scipy, with a shape and a scale. Write beta2 for that of Loss Models and actuar, whose a and b are shape1 "
        "and shape2."
    )
