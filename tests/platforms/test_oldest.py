"""`make oldest`: the oldest Python, build tools and dependencies that we allow."""

import json

import pytest
from packaging.requirements import Requirement
from packaging.version import Version
from targets import PYPROJECT, Target

PROJECT = PYPROJECT["project"]
CLUSTER = PROJECT["optional-dependencies"]["cluster"]


@pytest.fixture(scope="module")
def python():
    version = PROJECT["requires-python"].removeprefix(">=")
    return Target("linux", version, is_oldest=True).for_tests(*CLUSTER)


def test_each_dependency_is_at_its_lower_bound(python):
    listed = json.loads(python.run("-m", "pip", "list", "--format=json").splitlines()[0])
    installed = {each["name"].lower().replace("_", "-"): each["version"] for each in listed}
    for needed in map(Requirement, PROJECT["dependencies"] + CLUSTER):
        if needed.marker is None or needed.marker.evaluate():
            (bound,) = needed.specifier
            assert Version(installed[needed.name]) == Version(bound.version)


def test_the_tests(python):
    python.pytest()
