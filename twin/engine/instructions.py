"""Operations as LLVM text, one member to a lane.

No instruction carries a fast-math flag, so LLVM may not reorder arithmetic, and code for any number of
lanes gives the same bits.
"""

import struct
from collections.abc import Iterable
from functools import cache

from twin.engine.graph import Operand


def intrinsic(name: str) -> str:
    return f"{{r}} = call {{V}} @llvm.{name}.{{S}}({{V}} {{0}})"


def choice(predicate: str) -> str:
    return (
        f"{{r}}c = fcmp {predicate} {{V}} {{0}}, {{1}}\n{{r}} = select {{B}} {{r}}c, {{V}} {{2}}, {{V}} {{3}}"
    )


# Less the bits of sqrt(1/2), the exponent field of a double steps up at sqrt(2) instead of at 2.
SHIFTED_BITS = "{r}b = bitcast {V} {0} to {I}\n{r}s = sub {I} {r}b, splat (i64 u0x3FE6A09E667F3BCD)\n"
INSTRUCTIONS = {
    "add": "{r} = fadd {V} {0}, {1}",
    "subtract": "{r} = fsub {V} {0}, {1}",
    "multiply": "{r} = fmul {V} {0}, {1}",
    "divide": "{r} = fdiv {V} {0}, {1}",
    "fmod": "{r} = frem {V} {0}, {1}",
    "negate": "{r} = fneg {V} {0}",
    "add_product": "{r} = call {V} @llvm.fmuladd.{S}({V} {1}, {V} {2}, {V} {0})",
    "subtract_product": "{r}n = fneg {V} {1}\n{r} = call {V} @llvm.fmuladd.{S}({V} {r}n, {V} {2}, {V} {0})",
    "abs": intrinsic("fabs"),
    **{name: intrinsic(name) for name in ("sqrt", "floor", "ceil", "sin", "cos", "tanh")},
    "if_below": choice("olt"),
    "if_at_most": choice("ole"),
    "if_equal": choice("oeq"),
    # Adding 2^52 + 1023 leaves the biased exponent in the lowest bits.
    "two_to_the": "{r}a = fadd {V} {0}, splat (double 4503599627371519.0)\n{r}b = bitcast {V} {r}a to {I}\n"
    "{r}s = shl {I} {r}b, splat (i64 52)\n{r} = bitcast {I} {r}s to {V}",
    "exponent": SHIFTED_BITS + "{r}e = ashr {I} {r}s, splat (i64 52)\n{r}t = trunc {I} {r}e to {H}\n"
    "{r} = sitofp {H} {r}t to {V}",
    "mantissa": SHIFTED_BITS + "{r}e = and {I} {r}s, splat (i64 u0xFFF0000000000000)\n"
    "{r}m = sub {I} {r}b, {r}e\n{r} = bitcast {I} {r}m to {V}",
}


def vector_types(lanes: int) -> dict[str, str]:
    elements = {"V": "double", "B": "i1", "C": "i8", "H": "i32", "I": "i64"}
    return {name: f"<{lanes} x {element}>" for name, element in elements.items()} | {"S": f"v{lanes}f64"}


def literal(number: float) -> str:
    return f"splat (double 0x{struct.pack('>d', number).hex()})"


@cache
def templates(lanes: int) -> dict[str, str]:
    """INSTRUCTIONS with their types filled in. The result is {0}, and the operands follow."""
    operands = [f"{{{place}}}" for place in range(1, 5)]
    return {
        name: text.format(*operands, r="{0}", **vector_types(lanes)) for name, text in INSTRUCTIONS.items()
    }


def register(value: Operand) -> str:
    return f"%v{value.serial}" if value.number is None else literal(value.number)


def compute(value: Operand, lanes: int) -> str:
    return templates(lanes)[value.operation].format(register(value), *map(register, value.operands))


def function(name: str, body: Iterable[str], arguments: str = "ptr %w") -> str:
    return "\n".join([f"define internal void @{name}({arguments}) #0 {{", *body, "ret void", "}"])
