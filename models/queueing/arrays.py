"""Array types, and checks on arguments written so that NaN fails them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class AccuracyError(ArithmeticError):
    """A figure cannot be computed to its stated accuracy in reasonable time, so none is given."""


def require(holds: Any, message: str) -> None:
    if not np.all(holds):
        raise ValueError(message)


def non_negative(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    require(np.isfinite(array) & (array >= 0), f"{name} must be finite and not negative")
    return array


def positive(name: str, values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    require(np.isfinite(array) & (array > 0), f"{name} must be finite and above zero")
    return array


def whole(name: str, values: ArrayLike) -> Floats:
    """Whole numbers from zero up, kept as floats for the arithmetic that follows."""
    array = non_negative(name, values)
    require(array == np.round(array), f"{name} must be a whole number")
    return array
