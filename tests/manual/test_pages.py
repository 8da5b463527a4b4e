"""The README and the docs: their links lead somewhere, and their examples run."""

import re
import runpy
from contextlib import ExitStack
from itertools import islice

import pytest
import typer

import twin
from scripts.reference import pages
from tests.manual.pages import PAGES, TEXTS, commands, named_files, programs
from tests.needs import ROOT, shared_data
from tests.processes import Site
from twin.cli import build_app

# These wait for a person or for other machines, or end in an error on purpose. They are only parsed.
NOT_RUN = re.compile(r"\bPLANT\b|\bFOLDER\b|--cluster|^inspect lab\.csv$|^announce|192\.168")
GUIDES = ("docs/tutorials/own-plant.md", "docs/tutorials/going-live.md")  # these have tests of their own
FRAGMENTS = "docs/reference/python.md"  # its examples name files and results of the reader's
QUICK = ("docs/how-to/security.md",)


def anchors(text):
    headings = re.findall(r"^#+ (.*)$", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", TEXTS[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        assert not anchor or anchor in anchors(path.read_text(encoding="utf-8")), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    assert [name for name in PAGES if f"({name})" not in TEXTS["README.md"]] == ["README.md"]


def test_the_generated_pages_are_those_of_the_source():
    stale = [path.name for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run `make docs`"


@pytest.mark.parametrize(("key", "default"), [("velocity", "474 m/d"), ("decay", "3 h"), ("tick", "5 min")])
def test_a_default_is_given_with_its_unit(key, default):
    assert re.search(
        rf"^\| `{key}` \|.*\| `{default}` \|$", TEXTS["docs/reference/plant-keys.md"], re.MULTILINE
    )


def test_every_command_in_an_example_has_flags_that_exist():
    known = typer.main.get_command(build_app()).commands
    for name, *arguments in (command for text in TEXTS.values() for command in commands(text)):
        known[name].make_context(name, arguments)


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    """What stands in for the manual's two addresses, each started when first asked for."""
    with ExitStack() as stack:
        site = Site(tmp_path_factory.mktemp("manual"), stack)
        started = {}

        def address(found):
            if found[0] not in started and found[0].startswith("http"):
                demo = site.start("demo", "--set", "http.port=0")
                demo.until(lambda state: state["ticks"])
                started[found[0]] = demo.says(r"Serving on (\S+)")[1]
            elif found[0] not in started:
                emulator = site.start("emulate", "boulder-basin", "--port", 0, "--speed", 600)
                started[found[0]] = emulator.says(r"opc\.tcp://\S+")[0]
            return started[found[0]]

        yield lambda text: re.sub(r"http://127.0.0.1:8080|opc.tcp://127.0.0.1:4840", address, text)


def provide(text, folder, run_twin, live):
    """The files and the history that a page takes as given."""
    for name, content in named_files(text):
        (folder / name).write_text(content, encoding="utf-8")
    if "basin.yaml" in text:
        run_twin("init", "boulder-basin", "basin.yaml")
    if "twin backup" in text:
        run_twin("run", "basin.yaml", "--for", "1h", *link(live))
    if re.search(r"(replay|export|report) sludge-liquor-sbr", text):
        run_twin("demo", "--for", "17h", "--speed", 1e5, "--data-dir", "twin-data/sludge-liquor-sbr")
    if "pulse.csv" in text:
        (folder / "pulse.csv").write_bytes(shared_data("wik-lithium-pulse.csv").read_bytes())
    if "boulder-ammonia.csv" in text:
        (folder / "boulder-ammonia.csv").symlink_to(shared_data("boulder-ammonia.csv"))
    if "examples/boulder-asm1.yaml boulder" in text:
        (folder / "examples").symlink_to(ROOT / "examples")
    if "bottle.csv" in text:
        bottle = twin.simulate(twin.load_plant("pressure-sewer", ["bottle"]), "2h", every="5min")
        bottle.to_pandas()[["outlet.NO3", "outlet.SS"]].to_csv("bottle.csv")
    if "recording.csv" in text:
        with shared_data("boulder-ammonia.csv").open() as file:
            header = next(file)
            rows = (row for row in file if row.lstrip('"') >= "2019-02-12")
            (folder / "recording.csv").write_text(header + "".join(islice(rows, 1500)))
    (folder / "lab.csv").write_text("Datum;NH4 (mg/l)\n01/02/2024;1,5\n01/03/2024;2,5\n")


def link(live):
    return ["--set", live("opcua.endpoint=opc.tcp://127.0.0.1:4840"), "--set", "http.port=0"]


@pytest.mark.timeout(1200)
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(name, marks=() if name in QUICK else pytest.mark.slow)
        for name, text in TEXTS.items()
        if name not in (*GUIDES, FRAGMENTS) and (commands(text) or programs(text))
    ],
)
def test_the_examples_run(page, tmp_path, monkeypatch, run_twin, live):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TWIN_PASSWORD", "only for this test")
    provide(TEXTS[page], tmp_path, run_twin, live)
    for command in commands(TEXTS[page]):
        if not NOT_RUN.search(" ".join(command)):
            ends = ["--for", "20min"] * (command[0] in ("run", "demo") and "--for" not in command)
            linked = link(live) if command[0] == "run" or "--connect" in command else []
            ran = run_twin(*map(live, command), *ends, *linked)
            assert ran.status == 0, f"{command}: {ran.err}"
    for number, program in enumerate(programs(TEXTS[page])):
        (path := tmp_path / f"example{number}.py").write_text(live(program))
        runpy.run_path(str(path), {"twin": twin})
