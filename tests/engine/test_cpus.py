"""Code for each width of vector, and the use of cores."""

import llvmlite.binding as llvm
import pytest
from numpy.testing import assert_array_equal

from tests.engine.problems import cascade, reacting, robertson, scattered_rates
from twin.engine import cpu, jit, kernel

# A CPU's identity, its lanes, and how its assembly names a full vector of doubles.
CPUS = {
    "AVX-512": (("x86_64-unknown-linux-gnu", "skylake-avx512", "+avx,+avx2,+avx512f"), 8, "%zmm"),
    "AVX2": (("x86_64-unknown-linux-gnu", "haswell", "+avx,+avx2,-avx512f"), 4, "%ymm"),
    "SSE2": (("x86_64-unknown-linux-gnu", "x86-64", "+sse2,-avx"), 2, "mulpd"),
    "NEON": (("aarch64-unknown-linux-gnu", "neoverse-n1", "+neon"), 2, ".2d"),
}


@pytest.mark.parametrize("with_loops", [False, True], ids=["plain", "loops"])
@pytest.mark.parametrize("name", CPUS)
def test_a_kernel_compiles_to_the_full_vectors_of_each_cpu(name, with_loops, monkeypatch):
    monkeypatch.setattr(kernel, "MAX_PLAIN_OPERATIONS", 0 if with_loops else 10**6)
    equations = cascade(5, 1) if with_loops else robertson()
    identity, lanes, vector = CPUS[name]
    monkeypatch.setattr(cpu, "identity", lambda: identity)
    assert (cpu.lanes(1), cpu.lanes(100)) == (1, lanes)
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    try:
        llvm.Target.from_triple(identity[0])
    except RuntimeError:
        pytest.skip(f"this build of llvmlite cannot compile for {identity[0]}")
    module = llvm.parse_assembly(kernel.kernel_texts(equations, [lanes])[lanes])
    module.triple = identity[0]
    module.verify()
    assert vector in jit.target_machine().emit_assembly(module)


@pytest.mark.parametrize("lanes", [2, 4, 8])
def test_any_number_of_lanes_gives_the_same_bits_as_one(lanes, monkeypatch):
    results = []
    for width in (1, lanes):
        monkeypatch.setattr(cpu, "lanes", lambda members, width=width: width)
        stepper = reacting(scattered_rates(11))
        stepper.advance(40)
        assert not stepper.failed.any()
        results.append([*stepper.x, *stepper.y])
    assert_array_equal(*results)


def test_twin_threads_limits_the_cores(monkeypatch):
    monkeypatch.delenv("TWIN_THREADS", raising=False)
    available = cpu.cores()
    for limit, expected in (("1", 1), ("100000", available)):
        monkeypatch.setenv("TWIN_THREADS", limit)
        assert cpu.cores() == expected


@pytest.mark.parametrize("limit", ["0", "-1", "1.5", "all"])
def test_a_senseless_twin_threads_is_named(limit, monkeypatch):
    monkeypatch.setenv("TWIN_THREADS", limit)
    with pytest.raises(ValueError, match="TWIN_THREADS"):
        cpu.cores()
