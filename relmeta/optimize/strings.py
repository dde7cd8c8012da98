"""Five-element strings and the λ operators.

After Cui, Guo and Guo, "Lambda algorithm and maximum likelihood estimation".
A string is an array of digits 0 to 4: one segment of equal length per variable.
Every function also takes a stack of strings, with the digits on the last axis.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._common import Array, require, require_count, require_numbers
from ._search import read_bounds

__all__ = [
    "compare_pair",
    "compare_ranked",
    "decode",
    "encode",
    "expand",
    "lam",
    "lam_inverse",
    "parse",
    "show",
    "weight_matrix",
]


def parse(string: ArrayLike) -> Array:
    """Return the digits of a string given as text (spaces are ignored) or as numbers.

    >>> parse("13 40").tolist()
    [1, 3, 4, 0]
    """
    if isinstance(string, str):
        string = ["01234".find(character) for character in "".join(string.split())]
    digits = np.asarray(string)
    whole = digits.dtype.kind in "iu" or (digits.dtype.kind == "f" and not np.any(digits % 1))
    valid = whole and digits.size > 0 and digits.min() >= 0 and digits.max() <= 4
    require(valid, "A five-element string needs one or more digits, each 0, 1, 2, 3 or 4.")
    return digits.astype(np.int8, copy=False)


def show(string: ArrayLike, variables: int = 1) -> str:
    """Write one `string` as text, with a space between the segments of its `variables`.

    >>> show([1, 3, 4, 0], variables=2)
    '13 40'
    """
    return " ".join("".join(map(str, segment)) for segment in _segments(string, variables))


def weight_matrix(variables: int, digits: int) -> Array:
    """Return the matrix O for which x = low + (high − low) · O e (the paper's eq. 11 to 14).

    It has a row for each of the `variables`.
    Row i holds 5⁻¹, …, 5⁻ᵘ over segment i, where u is `digits`, and zeros elsewhere.
    """
    require_count("variables", variables)
    require_count("digits", digits)
    return np.kron(np.eye(variables), _weights(digits))


def decode(string: ArrayLike, bounds: ArrayLike) -> Array:
    """Return the point a string stands for: x = low + (high − low) · Σⱼ eⱼ 5⁻ʲ.

    Parameters
    ----------
    string : str or array of digits
    bounds : sequence of (low, high)
        One pair per variable.

    Examples
    --------
    >>> decode("10 22", [(0, 25), (0, 25)]).round(9).tolist()
    [5.0, 12.0]
    """
    low, high = read_bounds(bounds)
    segments = _segments(string, len(low))
    return low + (high - low) * (segments @ _weights(segments.shape[-1]))


def encode(x: ArrayLike, bounds: ArrayLike, digits: int = 4) -> Array:
    """Return the string of the grid cell that holds `x`, with `digits` digits per variable.

    `bounds` has one (low, high) pair for each variable, as for `decode`.

    >>> show(encode([5, 12], [(0, 25), (0, 25)], digits=2), variables=2)
    '10 22'
    """
    low, high = read_bounds(bounds)
    point = np.atleast_1d(np.asarray(x, dtype=float))
    require_count("digits", digits)
    require(digits <= 22, "digits must be 1 to 22: a float holds no more base-5 digits.")
    require(point.shape[-1] == len(low), "x needs one value for each pair of bounds.")
    require(np.all((low <= point) & (point <= high)), "x must lie within the bounds.")
    width = np.where(high > low, high - low, 1.0)
    # The nudge keeps a point on a cell wall from rounding into the cell below.
    nudge = 4 * np.spacing(np.maximum(abs(low), abs(high))) / width * 5.0**digits
    position = (point - low) / width * 5.0**digits + np.minimum(nudge, 0.5)
    cell = np.minimum(position.astype(np.int64), 5**digits - 1)
    segments = cell[..., None] // 5 ** np.arange(digits - 1, -1, -1, dtype=np.int64) % 5
    return segments.reshape(*point.shape[:-1], -1).astype(np.int8)


def lam(string: ArrayLike, power: int = 1) -> Array:
    """Apply λ `power` times: add `power` to every digit of `string`, modulo 5.

    >>> show(lam("0134"))
    '1240'
    """
    require_numbers(power=power)
    return _shift(parse(string), power % 5)


def lam_inverse(string: ArrayLike, power: int = 1) -> Array:
    """Apply λ⁻¹ `power` times: subtract `power` from every digit of `string`, modulo 5."""
    require_numbers(power=power)
    return lam(string, -power)


def expand(string: ArrayLike) -> Array:
    """Return the five states λ⁰e, …, λ⁴e, stacked on a new first axis."""
    digits = parse(string)
    return np.stack([_shift(digits, power) for power in range(5)])


def compare_pair(string: ArrayLike, other: ArrayLike, kind: int = 1) -> Array:
    """Shift each digit of `string` that repeats in `other` (the paper's Definition 4.14).

    The first `kind` shifts by λ and the second by λ⁻¹.

    >>> show(compare_pair("1234", "1004"))
    '2230'
    """
    digits, others = parse(string), parse(other)
    require(digits.shape[-1:] == others.shape[-1:], "The two strings must be equally long.")
    return _shift(digits, (digits == others) * _step(kind))


def compare_ranked(strings: ArrayLike, kind: int = 1) -> Array:
    """Shift each digit once for each of the two strings ranked above that repeats it.

    This is the three-string rule (the paper's Definition 4.15). On random strings it
    shifts a digit 0, 1 or 2 times with chance 0.64, 0.32 and 0.04.

    Parameters
    ----------
    strings : array of digits, shape (strings, length)
        Ranked best first. The best string is left as it is.
    kind : {1, 2}
        Shift by λ or by λ⁻¹.
    """
    digits = parse(strings)
    require(digits.ndim == 2, "The three-string rule needs a table of strings, one per row.")
    repeats = np.zeros_like(digits)
    repeats[1:] += digits[1:] == digits[:-1]
    repeats[2:] += digits[2:] == digits[:-2]
    return _shift(digits, repeats * _step(kind) % 5)


def _shift(digits: Array, steps: Array | int) -> Array:
    """Add 0 to 4 to each digit, modulo 5. (On large arrays this is far quicker than `%`.)"""
    total = digits + steps
    return total - np.int8(5) * (total >= 5)


def _step(kind: int) -> np.int8:
    require(kind in (1, 2), "kind must be 1 (shift by λ) or 2 (shift by λ⁻¹).")
    return np.int8(1 if kind == 1 else 4)


def _weights(digits: int) -> Array:
    return 5.0 ** -np.arange(1, digits + 1)


def _segments(string: ArrayLike, variables: int) -> Array:
    digits = np.atleast_1d(parse(string))
    require_count("variables", variables)
    length = digits.shape[-1]
    require(length % variables == 0, f"{length} digits do not split into {variables} segments.")
    return digits.reshape(*digits.shape[:-1], variables, -1)
