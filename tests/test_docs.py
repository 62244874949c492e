"""The manual's examples run. In a page they share one folder, in the order in which they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.data import DATA, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
RUNNERS = {"bash": ["bash", "-e", "-c"], "python": [sys.executable, "-c"]}


def has_examples(page):
    return any(
        language in RUNNERS for language, _, _ in BLOCK.findall(page.read_text(encoding="utf-8"))
    )


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples(page, write):
    """A block with a file name is saved. Blocks marked `sh` need a cluster or minutes.

    The first study quotes what its commands print.
    """
    printed = None
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for language, name, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            write(name, text)
        elif language in RUNNERS and ("$PDSC_DATA" not in text or DATA.exists()):
            environment = os.environ | {"PATH": path, "MPLBACKEND": "agg", "PDSC_DATA": str(DATA)}
            run = subprocess.run(
                [*RUNNERS[language], text], env=environment, capture_output=True, text=True
            )
            assert run.returncode == 0, text + run.stderr
            printed = run.stdout.splitlines()
        elif language == "text" and printed and page.name == "first-study.md":
            assert set(text.splitlines()) <= set(printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
