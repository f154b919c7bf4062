"""Each way of installing, into a clean environment outside the checkout, then the main jobs."""

import json
import shutil
import subprocess
import sys
import venv

import pytest
from support import HAEMOGLOBINS, ROOT, with_core
from targets import ISOLATED

import pairalign as pa

PLASMID = ROOT / "examples" / "plasmid.gb"


def build(kind, source, folder, **environment):
    command = [sys.executable, "-m", "build", f"--{kind}", "--outdir", folder, source]
    subprocess.run(command, check=True, env=ISOLATED | environment)
    (built,) = folder.iterdir()
    return built


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    return build("sdist", ROOT, tmp_path_factory.mktemp("sdist"))


def install(requirement, folder, **environment):
    """Install, and return a function that runs the installed command."""
    venv.create(folder / "env", with_pip=True)
    pip = [folder / "env/bin/pip", "install", "--quiet", "--no-cache-dir", "--no-compile"]
    subprocess.run([*pip, requirement], check=True, cwd=folder, env=ISOLATED | environment)

    def run(*arguments, stdin=None):
        command = [folder / "env/bin/pairalign", *arguments]
        return subprocess.run(
            command,
            check=True,
            cwd=folder,
            input=stdin,
            capture_output=True,
            text=True,
            env=ISOLATED,
        )

    return run


def check_main_job(run):
    """Align, compare and locate in the examples, and return what was said on standard error."""
    result = run("align", HAEMOGLOBINS, "--preset", "needle", "--format", "json", "--verbose")
    assert json.loads(result.stdout)["score"] == 292.5
    run("explain", "GATTACA", "GATCA", "-o", "page.html")
    letters = next(pa.read(PLASMID)).sequence.upper()
    changed = letters[700:900] + "AC"[letters[900] == "A"] + letters[901:] + letters[:700]
    changes = run("compare", PLASMID, "-", "--format", "tsv", stdin=f">clone\n{changed}\n").stdout
    assert [row.split("\t")[1:3] for row in changes.splitlines()[1:]] == [["substitution", "901"]]
    sites = run("locate", PLASMID, changed[190:215], "-k", "1", "--format", "bed").stdout
    assert [row.split("\t")[1:3] for row in sites.splitlines()] == [["890", "915"]]
    return result.stderr


def test_wheel_built_from_the_sdist_by_clang(sdist, tmp_path):
    shutil.unpack_archive(sdist, tmp_path / "source")
    (source,) = (tmp_path / "source").iterdir()
    strict = {"CXX": "clang++", "CMAKE_ARGS": "-DPAIRALIGN_WERROR=ON"}
    wheel = build("wheel", source, tmp_path / "wheel", **strict)
    assert "16-bit stripes" in check_main_job(install(wheel, tmp_path))
    (installed,) = tmp_path.glob("env/lib/*/site-packages/pairalign")
    fuzz = [sys.executable, ROOT / "tests/fuzz.py", "--cases=50000", "--jobs=1"]
    subprocess.run(fuzz, check=True, env=with_core(installed))


def test_without_a_compiler(sdist, tmp_path):
    run = install(sdist, tmp_path, CXX=str(tmp_path / "no-compiler"))
    said = check_main_job(run)
    assert said.count("using the NumPy engine") == said.count("install a C++17 compiler") == 1
    assert "Vector level: none" in run("info").stdout


@pytest.mark.slow
def test_sdist(sdist, tmp_path):
    assert "16-bit stripes" in check_main_job(install(sdist, tmp_path))


@pytest.mark.slow
def test_git_url(tmp_path):
    assert "16-bit stripes" in check_main_job(install(f"git+{ROOT.as_uri()}", tmp_path))
