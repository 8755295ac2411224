"""Every formula, by name."""

from credxl.errors import InputError
from credxl.formulas import (
    bayes,
    chain_ladder,
    credibility,
    credibility_tools,
    de_vylder,
    distributions,
    general,
    reserving_tools,
    solvency,
)
from credxl.formulas.declaration import Formula
from credxl.inputs.entries import quote
from credxl.inputs.settings import suggest

FORMULAS: dict[str, Formula] = {}


def find_formula(name: object) -> Formula:
    key = str(name).strip().upper()
    formula = FORMULAS.get(key) or FORMULAS.get(f"CRED_{key}")
    if formula is None:
        raise InputError(f"{quote(name)} is not a credxl formula. {suggest(key, FORMULAS)}")
    return formula


FORMULAS.update(
    (formula.name, formula)
    for formula in (
        *credibility.FORMULAS,
        *credibility_tools.FORMULAS,
        *bayes.FORMULAS,
        *chain_ladder.FORMULAS,
        *de_vylder.FORMULAS,
        *reserving_tools.FORMULAS,
        *distributions.FORMULAS,
        *solvency.FORMULAS,
        *general.declare(FORMULAS, find_formula),
    )
)
