"""The compiled core, where it was built. Each of its loops has a twin in Python for where not."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

HAS_CORE = find_spec("pairalign._core") is not None

if TYPE_CHECKING or HAS_CORE:
    from pairalign import _core as core
else:
    core = None

__all__ = ["HAS_CORE", "core"]
