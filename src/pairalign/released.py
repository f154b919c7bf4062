"""What keeps released import paths and pickles working, so that the tree is free to change.

New pickles name only `pairalign`. Older ones, and programs, may name the modules listed here.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TypeVar

Stored = TypeVar("Stored")

_MOVED = {
    "analysis": "aligner",
    "comparison.crowds": "comparison.replacements",
    "course": "teaching.course",
    "engines.table": "aligner.stored_tables",
    "explain": "teaching.explain",
    "formats.score_matrix": "formats.writers.matrix",
    "formats.sites": "formats.writers.sites",
    "oligos": "formats.oligos",
    "parallel": "engines.parallel",
    "plots": "jobs.plots",
    "scheme": "aligner.stored_tables",
    "significance": "aligner.significance",
    "study": "aligner",
    "study.tables": "aligner.stored_tables",
    "translation": "scoring.translation",
}
"""Where each module or package of a release is now."""


def stored(definition: Stored) -> Stored:
    """Have pickles name a class or function as `pairalign.NAME`. List it in `pairalign._HOMES`."""
    definition.__module__ = "pairalign"
    return definition


class Aliases:
    """Finds a released path, and loads it as a module that hands on the names of the new one."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        heads = [head for head in _MOVED if f"{old}.".startswith(f"{head}.")]
        if package != "pairalign" or not heads:
            return None
        head = max(heads, key=len)
        module = import_module(f"pairalign.{_MOVED[head]}{old.removeprefix(head)}")
        return ModuleSpec(name, self, loader_state=module, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, alias: ModuleType) -> None:
        assert alias.__spec__
        module = alias.__spec__.loader_state
        vars(alias).update(__getattr__=lambda name: getattr(module, name), __dir__=module.__dir__)


sys.meta_path.append(Aliases())
