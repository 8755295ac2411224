"""Every formula, by name. A family is loaded when it is first needed, so that the first formula answers sooner."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module

from credxl.errors import InputError
from credxl.formulas import general
from credxl.formulas.declaration import Formula
from credxl.inputs.entries import quote
from credxl.inputs.settings import suggest

_MODULES = (
    "credibility.models",
    "credibility.tariff",
    "credibility.tools",
    "credibility.renewal",
    "bayes",
    "reserving.chain_ladder",
    "reserving.uncertainty",
    "reserving.de_vylder",
    "reserving.paired",
    "reserving.tools",
    "reserving.calibrated_range",
    "reserving.forecast",
    "reserving.trend",
    "reserving.margins",
    "losses.distributions",
    "losses.solvency",
    "general",
)


@cache
def _declared_in(module: str) -> dict[str, Formula]:
    if module == "general":
        return {formula.name: formula for formula in general.declare(FORMULAS, find_formula)}
    return {formula.name: formula for formula in import_module(f"credxl.formulas.{module}").FORMULAS}


class _Registry(Mapping[str, Formula]):
    def __getitem__(self, name: str) -> Formula:
        for module in _MODULES:
            if name in _declared_in(module):
                return _declared_in(module)[name]
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return (name for module in _MODULES for name in _declared_in(module))

    def __len__(self) -> int:
        return sum(len(_declared_in(module)) for module in _MODULES)


FORMULAS: Mapping[str, Formula] = _Registry()


def find_formula(name: object) -> Formula:
    key = str(name).strip().upper()
    formula = FORMULAS.get(key if key.startswith("CRED_") else f"CRED_{key}")
    if formula is None:
        raise InputError(f"{quote(name)} is not a credxl formula. {suggest(key, FORMULAS)}")
    return formula
