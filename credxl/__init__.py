"""Credibility premiums and claims reserves as spreadsheet formulas.

`call` runs a formula on cell values. The models behind the formulas are plain functions in `credxl.credibility`,
`credxl.bayes`, `credxl.reserving` and `credxl.losses`. What these list in `__all__` is the public Python interface.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from credxl._version import __version__
from credxl.errors import CellError, InputError
from credxl.formulas import call

if TYPE_CHECKING:
    from credxl import bayes, credibility, losses, reserving

__all__ = ["CellError", "InputError", "__version__", "bayes", "call", "credibility", "losses", "reserving"]


def __getattr__(name: str) -> object:
    """The models are loaded when they are first used."""
    if name not in __all__:
        raise AttributeError(f"module 'credxl' has no attribute {name!r}")
    return import_module(f"credxl.{name}")
