"""Compiled kernels are reused when they are sound, and only then."""

import gc
import os
import stat
import subprocess
import sys

import casadi as ca
import numpy as np
import pytest

from tests.engine.problems import decay, started, system
from tests.needs import ROOT
from twin.engine import compile_for_one_and_many, compiler, cpu, disk_cache


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TWIN_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiler, "loaded", {})
    return tmp_path / "cache" / "kernels"


@pytest.fixture
def compiled(folder, monkeypatch):
    """Gains an entry with each compilation."""
    texts = []
    assemble = compiler.assemble
    monkeypatch.setattr(compiler, "assemble", lambda text: texts.append(text) or assemble(text))
    return texts


def run_afresh(rate=1.0):
    """As in a new process, which has only the disk to go by."""
    compiler.loaded.clear()
    stepper = started(decay(), [1], [rate, 0])
    stepper.advance(0.5)
    assert stepper.x[0, 0] == pytest.approx(np.exp(-0.5 * rate), rel=3e-4)
    return stepper


def test_changing_a_parameter_never_compiles_again(compiled):
    run_afresh(1)
    stepper = run_afresh(2)
    stepper.p[0] = -2
    stepper.advance(0.5)
    assert stepper.x[0, 0] == pytest.approx(1, rel=1e-3)
    assert len(compiled) == 1


def test_kernels_compiled_ahead_are_those_that_one_member_and_many_would_compile(compiled, folder):
    compile_for_one_and_many(decay())
    ahead = list(compiled)
    compiler.loaded.clear()
    for members in (1, 30):
        started(decay(), [1], [1, 0], members)
    assert len(compiled) == 2
    for path in folder.iterdir():
        path.unlink()
    compiler.loaded.clear()
    for members in (1, 30):
        started(decay(), [1], [1, 0], members)
    assert compiled[2:] == ahead


def test_compiling_ahead_adds_only_the_kernel_that_is_missing(compiled):
    run_afresh()
    compiler.loaded.clear()
    compile_for_one_and_many(decay())
    assert len(set(compiled)) == len(compiled) == 2


def test_the_garbage_collector_runs_again_after_a_refused_compilation(folder):
    with pytest.raises(ValueError, match="cannot compile"):
        started(system(1, 0, lambda x, p: [ca.atan(x[0])]), [1])
    assert gc.isenabled()


def test_another_process_finds_the_kernel(compiled):
    script = "from tests.engine.problems import *; Stepper(decay())"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
    run_afresh()
    assert compiled == []


def test_the_cache_is_private_whatever_the_umask(folder):
    before = os.umask(0)
    try:
        run_afresh()
    finally:
        os.umask(before)
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (folder.parent, folder, *folder.iterdir())]
    assert modes == [0o700, 0o700, 0o600]


@pytest.mark.parametrize("depth", [0, 1, 2], ids=["file", "folder", "parent"])
def test_code_that_others_could_have_written_is_not_run(folder, compiled, depth):
    run_afresh()
    (path,) = folder.iterdir()
    [path, *path.parents][depth].chmod(0o777)
    run_afresh()
    assert len(compiled) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:-1] + bytes([data[-1] ^ 1])],
    ids=["empty", "torn", "one bit"],
)
def test_a_damaged_file_is_replaced(folder, compiled, damage):
    run_afresh()
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    run_afresh()
    run_afresh()
    assert len(compiled) == 2


def test_a_sound_file_under_another_name_is_not_run(folder):
    disk_cache.write("a", b"code")
    assert disk_cache.read("a") == b"code"
    (folder / "a.kernel").rename(folder / "b.kernel")
    assert disk_cache.read("b") is None


@pytest.mark.parametrize("part", range(3), ids=["triple", "name", "features"])
def test_another_cpu_has_another_key(part, monkeypatch):
    key = compiler.fingerprint(decay(), 1)
    identity = list(cpu.identity())
    identity[part] += "x"
    monkeypatch.setattr(cpu, "identity", lambda: tuple(identity))
    assert compiler.fingerprint(decay(), 1) != key


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("llvmlite.__version__", "0"),
        ("casadi.__version__", "0"),
        ("twin.engine.compiler.source_digest", lambda: "0"),
    ],
)
def test_another_version_compiles_its_own_kernel(name, value, compiled, monkeypatch):
    run_afresh()
    monkeypatch.setattr(name, value)
    run_afresh()
    assert len(compiled) == 2


def test_equations_outputs_tolerances_and_lanes_are_all_in_the_key():
    systems = [decay(), decay(rtol=1e-5), decay(atol=1e-7)]
    systems += [system(1, 0, lambda x, p, k=k: [k * x]) for k in (0.1, np.nextafter(0.1, 1))]
    systems += [system(1, 0, lambda x, p: [0.1 * x], lambda x, p: [x])]
    keys = [compiler.fingerprint(equations, lanes) for equations in systems for lanes in (1, 4)]
    assert len(set(keys)) == len(keys)


def test_a_cache_that_cannot_be_made_costs_only_a_compilation(folder, compiled):
    folder.parent.write_text("a file is in the way")
    run_afresh()
    run_afresh()
    assert len(compiled) == 2


def test_a_full_cache_drops_the_kernel_unused_for_longest(folder, monkeypatch):
    monkeypatch.setattr(disk_cache, "MAX_BYTES", 2500)
    for age, key in enumerate("ab"):
        disk_cache.write(key, bytes(1000))
        os.utime(folder / f"{key}.kernel", (age, age))
    disk_cache.read("a")
    disk_cache.write("c", bytes(1000))
    assert sorted(path.stem for path in folder.iterdir()) == ["a", "c"]


def test_a_stepper_outlives_its_kernels_place_in_memory(folder, monkeypatch):
    monkeypatch.setattr(compiler, "MAX_LOADED", 1)
    first = run_afresh()
    started(decay(rtol=1e-5), [1], [1, 0])
    first.advance(0.5)
    assert len(compiler.loaded) == 1
    assert first.x[0, 0] == pytest.approx(np.exp(-1), rel=3e-4)
