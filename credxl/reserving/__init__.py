"""Claims reserves from arrays and DataFrames."""

from credxl.reserving._chain_ladder import ChainLadder, chain_ladder
from credxl.reserving.projection import Reserves
from credxl.reserving.reading import read_triangle
from credxl.reserving.triangle import Triangle

__all__ = ["ChainLadder", "Reserves", "Triangle", "chain_ladder", "read_triangle"]
