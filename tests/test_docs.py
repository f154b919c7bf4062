"""The examples in the docs and docstrings give the output shown, and the links lead somewhere."""

import doctest
import importlib
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sysconfig

import pytest
from commandline import invoke
from support import ROOT, posix_only

import pairalign
from pairalign import cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [found.name for found in pkgutil.walk_packages(pairalign.__path__, "pairalign.")]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def among_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)


@pages_with("pycon")
@pytest.mark.usefixtures("among_examples")
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted
    assert not result.failed


@pages_with("console")
@pytest.mark.usefixtures("among_examples")
@posix_only
def test_shell_examples(page):
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        result = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command], capture_output=True, text=True, input=""
        )
        assert result.returncode == 0, f"{command}\n{result.stderr}"
        same = doctest.OutputChecker().check_output(expected, result.stdout, FLAGS)
        assert same, f"{command}\n{result.stdout}"


def test_docstring_examples(monkeypatch):
    # For each docstring, doctest would stat every source file: under Wine, minutes in all.
    monkeypatch.setattr("linecache.checkcache", lambda *_: None)
    modules = [pairalign, *map(importlib.import_module, MODULES)]
    results = [doctest.testmod(module, optionflags=FLAGS) for module in modules]
    # A stored class gives `pairalign` as its module, so the search of its own passes it by.
    for home in {pairalign._HOMES[name] for name in pairalign._HOMES}:
        names = vars(importlib.import_module(f"pairalign.{home}"))
        for name in (name for name in pairalign._HOMES if pairalign._HOMES[name] == home):
            if names[name].__module__ == "pairalign":
                tests = doctest.DocTestFinder().find(names[name], module=False, globs=dict(names))
                results += [doctest.DocTestRunner(optionflags=FLAGS).run(test) for test in tests]
    assert sum(result.attempted for result in results) > 10
    assert not sum(result.failed for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"\s]+)', page.read_text()):
        name, _, anchor = link.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), link
        if linked.name == "reference.md" and anchor:
            assert f"::: {anchor}\n" in linked.read_text(), link
        elif anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.usefixtures("among_examples")
def test_the_readme_leads_to_every_command():
    rows = re.findall(r"^\| \[.*\| `pairalign (.*)` \|$", PAGES[0].read_text(), re.MULTILINE)
    assert {row.split()[0] for row in rows} == set(cli.COMMANDS) - {"info"}
    for row in rows:
        result = invoke(*shlex.split(row))
        assert result.stdout or "Wrote" in result.stderr, row


def flags(text):
    return set(re.findall(r"(?<![\w-])--[a-z][\w-]*", text))


@pytest.mark.parametrize("name", sorted(set(cli.COMMANDS) - {"course"}))
def test_the_manual_has_every_flag_and_no_other(name):
    command = cli.pairalign.get_command(None, name)
    real = {flag for each in command.params for flag in each.opts + each.secondary_opts}
    manual = "\n".join(page.read_text() for page in PAGES)
    assert flags(" ".join(real)) <= flags(manual)
    calls = re.findall(rf"pairalign {name} [^`|\n]*", f"{manual}\n{command.epilog}")
    assert flags(" ".join(calls)) <= real


def test_the_site_and_the_readme_lead_to_every_page():
    names = {page.name for page in PAGES}
    assert set(re.findall(r"\w+\.md", (ROOT / "mkdocs.yml").read_text())) == names
    assert set(re.findall(r"docs/(\w+\.md)", PAGES[0].read_text())) == names - {"README.md"}


def test_the_reference_has_every_public_name_and_no_other():
    named = re.findall(r"::: pairalign\.(\w+)", (ROOT / "docs" / "reference.md").read_text())
    assert sorted(named) == sorted(pairalign.__all__)
