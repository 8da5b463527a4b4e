"""Pins a release: `python -m tests.release.record 0.2.0` writes `stored/0.2.0/` from this checkout."""

import argparse
import shutil
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.processes import Site
from tests.release.data_folder import record_data_folder
from tests.release.pins import STORED, write_json
from tests.release.stored_plants import record_plants
from tests.release.surface import PARTS


def record(release):
    with ExitStack() as stack:

        def new_site():
            return Site(Path(stack.enter_context(TemporaryDirectory())), stack)

        print("Recording the plants and a data folder", flush=True)
        record_plants(release, new_site().folder)
        record_data_folder(release, new_site())
        for name, observe in PARTS.items():
            print(f"Recording {name}", flush=True)
            write_json(release / "surface" / f"{name}.json", observe(new_site()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", help="of the release, as in 0.2.0")
    target = STORED / parser.parse_args().version
    if target.exists():
        parser.error(f"{target} exists, and a pin is never changed.")
    with TemporaryDirectory() as scratch:  # so that a failure leaves no half of a pin
        record(Path(scratch) / "pin")
        shutil.copytree(Path(scratch) / "pin", target)
    print(f"Wrote {target}.")


if __name__ == "__main__":
    main()
