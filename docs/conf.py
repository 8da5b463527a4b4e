"""Sphinx's settings. The README is the site's front page, and its table of pages is the menu."""

import re

project = "wastewater-twin"
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**.md"]
exclude_patterns = [".*", "site", "tests", "twin"]  # so that these are not searched
myst_heading_anchors = 3
smartquotes = False  # it would make a dash of the two hyphens in a flag
html_theme = "furo"
html_title = project
html_show_copyright = False
html_copy_source = False
html_extra_path = ["index.html"]


def add_menu(app, page, source):
    if page != root_doc:
        return
    for part, links in re.findall(r"^\| (.+?) \| (.*) \|$", source[0].partition("## Manual")[2], re.M):
        if pages := re.findall(r"\]\((.+?)\.md\)", links):
            source[0] += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {part}", *pages, "```\n"])


def setup(app):
    app.connect("source-read", add_menu)
