"""Engines turn encoded sequences into paths. All give the same answer."""

from dataclasses import replace
from functools import cache

from pairalign import compiled
from pairalign.engines.base import Engine
from pairalign.errors import InputError, unknown, warn
from pairalign.options import ENGINES, Task

NO_CORE = (
    "pairalign was installed without its compiled core. To get it, install a C++17 compiler "
    "(GCC or Clang) and reinstall pairalign with pip's --force-reinstall --no-cache-dir"
)


def has_core() -> bool:
    """Whether the C++ core was built."""
    return compiled.HAS_CORE


def uses_core(name: str) -> bool:
    """Resolve the `engine` option, saying once if `auto` has to do without the core."""
    if name not in ENGINES:
        raise unknown("engine", name, ENGINES)
    if name == "native" and not has_core():
        raise InputError(f"{NO_CORE}.")
    if name == "auto" and not has_core():
        _warn_of_missing_core()
    return name != "numpy" and has_core()


@cache
def _warn_of_missing_core() -> None:
    warn(f"using the NumPy engine, which is exact but hundreds of times slower: {NO_CORE}.")


def make_engine(name: str, task: Task) -> Engine:
    """The engine that the `engine` option asks for."""
    if task.ties == "least":
        from pairalign.engines.reference.least import LeastEngine

        return LeastEngine(task, make_engine(name, replace(task, ties="left")))
    if uses_core(name):
        from pairalign.engines.native import NativeEngine

        return NativeEngine(task)
    from pairalign.engines.reference import NumpyEngine

    return NumpyEngine(task)
