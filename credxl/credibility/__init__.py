"""Credibility premiums from arrays and DataFrames."""

from credxl.credibility._buhlmann_straub import BuhlmannStraub, buhlmann_straub

__all__ = ["BuhlmannStraub", "buhlmann_straub"]
