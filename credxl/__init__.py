"""Credibility premiums and claims reserves as spreadsheet formulas.

`call` runs a formula on cell values. The models behind the formulas are plain functions in `credxl.credibility`,
`credxl.bayes`, `credxl.reserving` and `credxl.losses`. What these list in `__all__` is the public Python interface.
"""

from credxl import bayes, credibility, losses, reserving
from credxl._version import __version__
from credxl.errors import CellError, InputError
from credxl.formulas import call

__all__ = ["CellError", "InputError", "__version__", "bayes", "call", "credibility", "losses", "reserving"]
