"""Branch-free elementary functions on lanes, accurate to a few units in the last place."""

import math

from numpy.polynomial import Chebyshev, Polynomial

from cointsim._core.jit import inlined
from cointsim._core.lanes import Lanes, fma, polynomial, recast, shift_under, splat


def _economised(taylor: list[float], reach: float, terms: int) -> tuple[float, ...]:
    """A power series cut to `terms` in Chebyshev's basis on [0, reach], which spreads its error evenly."""
    short = Polynomial(taylor).convert([0, reach], Chebyshev).truncate(terms)
    return tuple(short.convert(kind=Polynomial).coef[::-1].tolist())


# Each is a series in the square of its argument, highest power first.
_ATANH = _economised([2 / (2 * k + 1) for k in range(14)], (3 - math.sqrt(8)) ** 2, 7)
_MINUS_TWO_ATANH = tuple(-2 * coefficient for coefficient in _ATANH)
_SINE, _COSINE = (
    _economised([(-1) ** (n // 2) * math.pi**n / math.factorial(n) for n in range(first, 28, 2)], 0.25, terms)
    for first, terms in ((1, 8), (0, 9))
)
_ROUNDER = 1.5 * 2.0**52  # a sum with it is rounded to a whole number, whose parity is the last bit
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_LOG_TWO = math.log(2)


@inlined
def _reduced(x: Lanes) -> tuple[Lanes, Lanes]:
    """k and (m - 1)/(m + 1), for x = m 2^k with m² in [1/2, 2)."""
    bits = recast(x) + (_ONE_BITS - _ROOT_HALF_BITS)
    power = recast(shift_under(0x4330000000000, bits, 52)) - (2.0**52 + 1023)
    mantissa = recast((bits & 0x000FFFFFFFFFFFFF) + _ROOT_HALF_BITS)
    return power, (mantissa - 1.0) / (mantissa + 1.0)


@inlined
def log(x: Lanes) -> Lanes:
    """ln x for positive finite x, as k ln 2 + 2 atanh((m - 1)/(m + 1))."""
    power, ratio = _reduced(x)
    return fma(power, _LOG_TWO, ratio * polynomial(_ATANH, ratio * ratio))


@inlined
def minus_two_log(x: Lanes) -> Lanes:
    """The same bits as `-2 * log(x)`, with the factor in the coefficients."""
    power, ratio = _reduced(x)
    return fma(power, -2 * _LOG_TWO, ratio * polynomial(_MINUS_TWO_ATANH, ratio * ratio))


@inlined
def polar(radius: Lanes, x: Lanes) -> tuple[Lanes, Lanes]:
    """radius × sin(πx) and radius × cos(πx), for |x| < 2^51."""
    shifted = x + _ROUNDER
    rest, signed = x - (shifted - _ROUNDER), recast(recast(radius) ^ (recast(shifted) << 63))
    square = rest * rest
    return signed * (rest * polynomial(_SINE, square)), signed * polynomial(_COSINE, square)


@inlined
def sin_cos_pi(x: Lanes) -> tuple[Lanes, Lanes]:
    return polar(splat(1.0), x)
