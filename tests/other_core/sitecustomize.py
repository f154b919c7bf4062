"""With this folder on PYTHONPATH, Python takes the core from the folder that CORE_BUILD names.

So the sanitizers and the mutants have builds of their own, and the installed one stays as it is.
"""

import os
import sys
from importlib.machinery import PathFinder


class OtherCore:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name != "pairalign._core":
            return None
        if spec := PathFinder.find_spec(name, [os.environ["CORE_BUILD"]]):
            return spec
        raise SystemExit(f"{os.environ['CORE_BUILD']} has no core in it")


sys.meta_path.insert(0, OtherCore)
