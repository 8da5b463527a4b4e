"""The manual's pages, and the examples in them."""

import re
import shlex

from tests.needs import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path
    for path in (ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/**/*.md")))
}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def fenced(text, language=r"\w*"):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def commands(text):
    blocks = "\n".join(fenced(text)).replace("\\\n", " ")
    lines = re.findall(r"^(?:\$ )?(?:\.venv/bin/)?twin (.*)$", blocks, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def programs(text):
    return fenced(text, "python")


def named_files(text):
    """Each block of YAML that follows the name of its file and a colon."""
    return re.findall(r"`(\S+\.yaml)`:\n\n```yaml\n(.*?)```", text, re.DOTALL)
