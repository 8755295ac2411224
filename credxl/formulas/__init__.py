"""The formulas: each declared once, and all run through `call`."""

from credxl.formulas.dispatch import call
from credxl.formulas.registry import FORMULAS

__all__ = ["FORMULAS", "call"]
