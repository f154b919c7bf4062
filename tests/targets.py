"""Other Pythons, for Linux and for Windows under Wine, and a wheel for each.

They come from conda-forge, and are kept in build/targets. So does ccache, through which the
kernels, which do not depend on Python, are compiled once for each system.
"""

import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

from support import ROOT

from pairalign.engines.native import levels

HOME = ROOT / "build" / "targets"
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
CMAKE_LISTS = (ROOT / "CMakeLists.txt").read_text("utf-8")
ISOLATED = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
"""So that only what was installed can be imported."""
UNDER_WINE = {
    "WINEPREFIX": str(HOME / "wine"),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "winedbg.exe,mscoree,mshtml=",  # Each would open a dialog and wait.
}
OLDEST_CMAKE = "cmake>={}".format(*re.findall(r"VERSION (\d+\.\d+)\.\.\.", CMAKE_LISTS))
NUMPY_FOR_WINE = "numpy<2.2"
"""Later ones call functions that the C library of Wine 8 lacks."""
HUNG = 400
"""The seconds after which one test ends the run, and shows where it stood."""


def need(name):
    assert shutil.which(name), f"{name} is missing; the Makefile says what is needed"
    return name


def from_conda(name, package, *options):
    """The folder of an environment with that package in it."""
    folder = HOME / name
    if not (folder / "conda-meta").exists():
        create = [need("micromamba"), "create", "--quiet", "--yes", "--prefix", folder, *options]
        subprocess.run([*create, "--override-channels", "-c", "conda-forge", package], check=True)
    return folder


def program(name):
    """The system's, or else conda-forge's."""
    return shutil.which(name) or str(from_conda(name, name) / "bin" / name)


@dataclass(frozen=True)
class Python:
    """An interpreter, or a virtual environment's."""

    path: Path

    @property
    def is_windows(self):
        return self.path.suffix == ".exe"

    def run(self, *arguments, cwd=None, **environment):
        """Returns what it printed. Wine takes no file or terminal for that, but only pipes."""
        wine = [need("wine")] if self.is_windows else []
        said = ""
        with subprocess.Popen(
            [*wine, self.path, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            cwd=cwd or tempfile.gettempdir(),
            env=ISOLATED | UNDER_WINE | environment,
        ) as process:
            process.stdin.close()
            for line in process.stdout:
                print(line, end="", flush=True)
                said += line
        assert process.returncode == 0
        return said

    def venv(self, folder):
        python = Python(folder / ("Scripts/python.exe" if self.is_windows else "bin/python"))
        if not python.path.exists():
            self.run("-m", "venv", folder)
        return python

    def install(self, *arguments):
        """From wheels only, so that no compiler can take part."""
        pip = ["-m", "pip", "install", "--quiet", "--no-compile", "--only-binary=:all:"]
        self.run(*pip, *arguments, *[NUMPY_FOR_WINE] * self.is_windows)

    def pytest(self, *usual, **environment):
        """Run the usual tests, or those that the variable TESTS names."""
        tests = shlex.split(os.environ.get("TESTS", "")) or usual
        options = ["-q", "-p", "no:cacheprovider", "--tb=short", "--continue-on-collection-errors"]
        options += ["-o", f"faulthandler_timeout={HUNG}", "-o", "faulthandler_exit_on_timeout=true"]
        self.run("-m", "pytest", *options, *tests, cwd=ROOT, **environment)

    def fuzz(self, **environment):
        cases = os.environ.get("FUZZED", "100000")
        jobs = ["--jobs", os.environ["JOBS"]] if "JOBS" in os.environ else []
        said = self.run(ROOT / "tests" / "fuzz.py", "--cases", cases, *jobs, **environment)
        assert re.search("^0 faults", said, re.MULTILINE)
        assert all(re.search(rf"^  {level} +[1-9]", said, re.MULTILINE) for level in levels())


@dataclass(frozen=True)
class Target:
    system: str
    """linux or windows"""
    version: str
    """As in 3.12, or 3.14t for free-threaded Python."""
    is_oldest: bool = False
    """Whether to take the oldest version that we allow of each package."""

    def __str__(self):
        return f"{self.system}-{self.version}" + "-oldest" * self.is_oldest

    def pinned(self, requirements):
        return [each.replace(">=", "==") if self.is_oldest else each for each in requirements]

    @property
    def tag(self):
        return self.version.replace(".", "")

    @property
    def python(self):
        folder_name = f"{self.system}-{self.version}"
        name = "python-freethreading" if self.version.endswith("t") else "python"
        package = f"{name}={self.version.removesuffix('t')}"
        if self.system == "linux":
            return Python(from_conda(folder_name, package) / "bin" / "python")
        folder = from_conda(folder_name, package, "--platform", "win-64")
        # Wine 8 aborts in this module and this function, which Python can do without.
        for module in folder.glob("DLLs/_wmi*.pyd"):
            module.unlink()
        source = (copier := folder / "Lib" / "shutil.py").read_bytes()
        if (patched := source.replace(b'hasattr(_winapi, "CopyFile2")', b"False")) != source:
            copier.unlink()  # It is a link to the file in the cache of packages.
            copier.write_bytes(patched)
        return Python(folder / "python.exe")

    def install(self, python, *others):
        """Put this target's wheel into one of its environments."""
        wheel = wheel_for(self)
        if self.version.endswith("t"):
            others += ("--no-binary=scoring-matrices",)  # It has no free-threaded wheel.
        python.install(wheel, *self.pinned([*PYPROJECT["project"]["dependencies"], *others]))
        return python

    def for_tests(self, *others):
        """An environment with pytest and the latest wheel, which is kept for the next run."""
        python = self.python.venv(HOME / f"{self}-tests")
        self.install(python, "pytest", "hypothesis", "selenium", *others)
        python.install("--force-reinstall", "--no-deps", wheel_for(self))
        python.run("-c", "import pairalign._core")
        return python


@cache
def wheel_for(target):
    """Builds it, into dist/. For Windows, a Linux Python of the same version runs the build."""
    host = replace(target, system="linux")
    builder = host.python.venv(HOME / f"{host}-builder")
    settings = {"build-dir": f"build/{target}", "cmake.define.PAIRALIGN_WERROR": "ON"}
    environment = {"CXX": os.environ.get("CXX", "c++"), "CCACHE_BASEDIR": str(ROOT)}
    environment["CMAKE_CXX_COMPILER_LAUNCHER"] = program("ccache")
    if target.is_oldest:
        settings["cmake.define.PAIRALIGN_WIDTHS"] = 16  # The kernels depend on no package.
    if target.system == "windows":
        home, suffix = target.python.path.parent, f".cp{target.tag}-win_amd64.pyd"
        settings |= {
            "cmake.toolchain-file": ROOT / "cmake" / "windows.cmake",
            "cmake.define.PAIRALIGN_ZIG": distribution("ziglang").locate_file("ziglang/zig"),
            "cmake.define.NB_SUFFIX": suffix,
            "cmake.define.Python_INCLUDE_DIR": home / "include",
            "cmake.define.Python_LIBRARY": home / "libs" / f"python{target.tag}.lib",
        }
        environment |= {
            "_PYTHON_HOST_PLATFORM": "win-amd64",
            "SETUPTOOLS_EXT_SUFFIX": suffix,  # Or the builder's own would override NB_SUFFIX.
            "CCACHE_COMPILERTYPE": "clang",
        }
    # A lasting environment keeps the paths of nanobind's files, and so the objects made from them.
    builder.install(*target.pinned([*PYPROJECT["build-system"]["requires"], OLDEST_CMAKE]), "ninja")
    with tempfile.TemporaryDirectory() as folder:
        pip = ["-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", folder]
        options = [f"--config-settings={name}={value}" for name, value in settings.items()]
        builder.run(*pip, *options, ROOT, **environment)
        (wheel,) = Path(folder).iterdir()
        if target.system == "linux":
            wheel = audited(wheel)
        kept = HOME if target.is_oldest else ROOT / "dist"
        kept.mkdir(exist_ok=True)
        return Path(shutil.copy(wheel, kept))


def audited(wheel):
    """The wheel under the oldest manylinux tag that auditwheel finds it to meet."""
    folder = wheel.parent / "audited"
    scripts = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    Python(Path(sys.executable)).run(
        "-m", "auditwheel", "repair", "-w", folder, wheel, PATH=scripts
    )
    (wheel,) = folder.iterdir()
    assert "manylinux" in wheel.name
    assert platform.machine() in wheel.name
    return wheel
