"""axe-core's check of the page that a browser shows."""

from tests.needs import ROOT, missing

AXE = ROOT / ".tools/axe/node_modules/axe-core/axe.min.js"
_RUN = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
  .filter(({ impact }) => impact === "serious" || impact === "critical")
  .flatMap(({ id, nodes }) => nodes.map(({ target, failureSummary: why }) => `${id}: ${target}: ${why}`))
"""


def serious_faults(page):
    """Without axe-core the test is skipped from here on, so call this after its other checks."""
    if not AXE.exists():
        missing("needs axe-core: run make tools")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text(encoding="utf-8"))  # the page's policy would refuse a script tag
    return page.evaluate(_RUN)
