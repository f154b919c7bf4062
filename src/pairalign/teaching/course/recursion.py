"""Room for deep recursion."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def depth_of(calls: int) -> Iterator[None]:
    """Let Python nest that many more calls.

    This is safe while Python functions call each other directly, which takes no C stack. Calls
    through `functools.cache` do take it, so the memoised exercises keep their own cache.
    """
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(usual + calls)
    try:
        yield
    finally:
        sys.setrecursionlimit(usual)
