"""The manual's examples run as they stand. A block with a title is saved under that name."""

import re
import shlex
from pathlib import Path

import pytest

from support.commands import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.M | re.S)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def has_examples(page):
    return any(language == "python" or title for language, title, _ in blocks(page))


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The README's commands are tried on the manual's first study.
    for _, title, text in blocks(ROOT / "docs/studies.md") + blocks(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
    for language, _, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), {"__name__": "example"})
        for line in text.splitlines():
            if language == "sh" and line.startswith("hazardbench "):
                result = command(*shlex.split(line, comments=True)[1:])
                assert result.exit_code == 0, result.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
