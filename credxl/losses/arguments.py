"""The numeric arguments of the loss models, and the shape of their results."""

import numpy as np

from credxl.errors import InputError
from credxl.inputs.arrays import Floats, Scalar
from credxl.inputs.block import Block
from credxl.inputs.conversion import read_block, read_values


def read_grid(data: object, argument: str) -> Block:
    """Numbers in any shape. In Python, an infinite limit is given as None."""
    block = read_block(data, argument)
    block.refuse(block.filled & ~block.numeric)
    if not block.numeric.any():
        raise InputError(f"{argument}: holds no numbers. Give at least one.")
    return block


def read_amounts(data: object, argument: str, most: int = 10_000) -> Floats:
    line = read_values(data, argument, most)
    line.refuse(line.values < 0, "it cannot be negative. Correct it.")
    return np.asarray(line.values[0])


def spread_over(block: Block, values: Floats, like: object) -> Scalar:
    """The values for a block's numbers, in the shape in which it was given, with NaN for its blanks."""
    result = np.full(block.values.shape, np.nan)
    result[block.numeric] = calculated(values)
    shape = np.asarray(like, dtype=object).shape
    return result.item() if not shape else result.reshape(shape) if len(shape) == 1 else result


def calculated(values: Scalar) -> Scalar:
    if np.isnan(values).any():
        raise InputError(
            "distribution: its parameters are too extreme to calculate with. Check them, or change the unit."
        )
    return values
