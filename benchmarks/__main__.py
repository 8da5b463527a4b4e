"""Runs the benchmarks named, or all but the soaks, and prints each figure beside its target."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from benchmarks.measuring import Figure, Skipped

SUFFIX = "_benchmark"


def main() -> None:
    modules = iter_modules([str(Path(__file__).parent)])
    known = [module.name.removesuffix(SUFFIX) for module in modules if module.name.endswith(SUFFIX)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(known)}")
    names = parser.parse_args().names or [name for name in known if not name.startswith("soak")]
    for name in sorted(set(names) - set(known)):
        parser.error(f'there is no benchmark "{name}"; choose from {", ".join(known)}')
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}", end="")
    print(f", load {os.getloadavg()[0]:.1f} (figures need an idle machine)")
    missed = 0
    for name in names:
        module = import_module(f"benchmarks.{name}{SUFFIX}")
        print(f"\n{name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
        try:
            for figure in module.figures():
                print(_line(figure), flush=True)
                missed += not figure.met
        except Skipped as reason:
            print(f"  skipped: {reason}")
    print(f"\nTargets missed: {missed or 'none'}")


def _line(figure: Figure) -> str:
    value = f"{figure.value:,.0f}" if figure.value >= 1000 else f"{figure.value:.3g}"
    bounds = [("at least", figure.least), ("at most", figure.most)]
    target = " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
    verdict = f"{'met' if figure.met else 'MISSED'}: {target}" if target else ""
    return f"  {figure.name:<62}{value:>8} {figure.unit:<4}{verdict}".rstrip()


main()
