"""The manual's examples run, its links lead somewhere, and its generated pages are current."""

import doctest
import importlib
import re
import shlex
import sys
from types import ModuleType
from unittest import mock

import pytest
from typer.testing import CliRunner

from analytics.catalogue import ANALYSES
from overhaul.cli import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def linked_from(page):
    return re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))


def commands(page):
    lines = "\n".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if re.match(r"overhaul (?!serve)", line)]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p) or blocks(p, "python")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch, request):
    """In this process, as starting one for each would take longer than the examples do."""
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    if "overhaul runs" not in text and "duckdb" not in text:
        request.getfixturevalue("no_mirror")
    # A block under a line that ends in `name.ext`: is a file that the examples use.
    for name, content in re.findall(r"`([\w-]+\.\w+)`:\n\n```\w+\n(.*?)^```", text, re.M | re.S):
        (tmp_path / name).write_text(content, encoding="utf-8")
    for command in commands(page):
        _, *words = shlex.split(command, comments=True)
        words, output = (words[:-2], words[-1]) if ">" in words else (words, "printed")
        done = CliRunner().invoke(app, words)
        assert done.exit_code == 0, f"{command}\n{done.output}"
        (tmp_path / output).write_text(done.stdout, encoding="utf-8")
    monkeypatch.setitem(sys.modules, "manual", ModuleType("manual"))
    with mock.patch.dict(ANALYSES):
        exec("\n".join(blocks(page, "python")), vars(sys.modules["manual"]))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [target for target in linked_from(page) if not (page.parent / target).exists()] == []


def test_every_page_is_listed_in_its_folder_s_index_or_the_readme():
    listed = {
        (index.parent / target).resolve()
        for index in PAGES
        if index.name == "README.md"
        for target in linked_from(index)
    }
    assert [page for page in PAGES[1:] if page.resolve() not in listed] == []


@pytest.mark.parametrize(
    ("command", "page"),
    [("published", "models/published.md"), ("reference", "reference/inputs.md")],
)
def test_generated_pages_are_current(command, page):
    assert CliRunner().invoke(app, [command]).stdout == (ROOT / "docs" / page).read_text(
        encoding="utf-8"
    )


def modules_with_examples():
    for package in ("analytics", "cache", "dashboard", "overhaul"):
        for file in sorted((ROOT / package).rglob("*.py")):
            if ">>> " in file.read_text(encoding="utf-8"):
                parts = file.relative_to(ROOT).with_suffix("").parts
                yield ".".join(parts).removesuffix(".__init__")


@pytest.mark.parametrize("module", list(modules_with_examples()))
def test_docstring_examples(module):
    failed, tried = doctest.testmod(importlib.import_module(module))
    assert tried and not failed
