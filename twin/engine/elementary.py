"""exp, log and pow from plain arithmetic, because LLVM calls the C library once for each lane."""

import math

from twin.engine.graph import Operand

# The high part ends in zero bits, so its product with an exponent is exact.
LN2_HIGH = 6.93147180369123816490e-01
LN2_LOW = 1.90821492927058770002e-10
ROUNDER = 1.5 * 2.0**52  # doubles of this size have no fraction
EXP_SERIES = [1 / math.factorial(n) for n in range(1, 14)]
ATANH_SERIES = [2 / n for n in range(3, 23, 2)]


def polynomial(x: Operand, coefficients: list[float]) -> Operand:
    """Estrin's scheme, lowest power first: its chain of dependent operations is shorter than Horner's."""
    terms = [x.graph.constant(c) for c in coefficients]
    while len(terms) > 1:
        pairs = [low.plus_product(high, x) for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms = pairs + terms[2 * len(pairs) :]
        x = x * x
    return terms[0]


def exp(x: Operand) -> Operand:
    """2^k exp(r) with |r| < 0.35. Results below 3e-308 are zero."""
    constant = x.graph.constant
    bounded = x.if_below(-708, -708, constant(710).if_below(x, 710, x))
    k = constant(ROUNDER).plus_product(bounded, 1 / math.log(2)) - ROUNDER
    r = bounded.plus_product(k, -LN2_HIGH).plus_product(k, -LN2_LOW)
    near_one = constant(1).plus_product(r, polynomial(r, EXP_SERIES))
    # k reaches 1024, and 2^1024 is not a double.
    return x.if_below(-708, 0, (near_one + near_one) * (k - 1).apply("two_to_the"))


def log(x: Operand) -> Operand:
    """k log 2 + log m with m between sqrt(1/2) and sqrt(2), where log m = 2 atanh((m - 1) / (m + 1))."""
    normal = x * x.if_below(1e-300, 2.0**100, 1)
    k = normal.apply("exponent") - x.if_below(1e-300, 100, 0)
    m = normal.apply("mantissa")
    s = (m - 1) / (m + 1)
    small = (s + s).plus_product(s * s * s, polynomial(s * s, ATANH_SERIES))
    result = small.plus_product(k, LN2_LOW).plus_product(k, LN2_HIGH)
    return x.graph.constant(0).if_below(
        x, x.if_below(math.inf, result, x), x.if_equal(0, -math.inf, math.nan)
    )


def power(base: Operand, exponent: Operand) -> Operand:
    if (number := base.number) is not None and 0 < number < math.inf and number != 1:
        return exp(exponent * math.log(number))
    size = abs(base).if_equal(1, 1, exp(exponent * log(abs(base))))
    root = base.if_below(0, base.if_equal(-math.inf, size, math.nan), size)
    if (number := exponent.number) is not None and math.isfinite(number) and not number.is_integer():
        return root
    half = exponent * 0.5
    sign = base.if_equal(0, 1 / base, base)  # tells -0 from 0
    whole = sign.if_below(0, half.apply("floor").if_equal(half, size, -size), size)
    return exponent.if_equal(0, 1, exponent.apply("floor").if_equal(exponent, whole, root))
