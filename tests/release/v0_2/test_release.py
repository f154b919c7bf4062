"""Release 0.2.0's names, keywords, flags, output and pickles.

Names, optional parameters, flags, choices, SAM and PAF tags and JSON keys may be added.
"""

import base64
import json
import pickle
import re

import pytest
from release import cases as first
from release.test_commands import check_tagged
from release.v0_2 import cases

import pairalign as pa


def test_names():
    for name in cases.recorded("names")["pairalign"]:
        assert name in pa.__all__
        assert getattr(pa, name).__name__ == name


@pytest.mark.parametrize("name", cases.recorded("signatures"))
def test_signatures(name):
    released, now = cases.recorded("signatures")[name], first.parameters(cases.evaluated(name))
    assert [each for each in released if each not in now] == []
    positional = [each for each in released if each[1].startswith("POSITIONAL")]
    assert now[: len(positional)] == positional
    added = [each for each in now if each not in released and not each[1].startswith("VAR")]
    assert [each for each in added if each[2] == "required"] == []


@pytest.mark.parametrize("words", cases.recorded("flags"))
def test_flags(words):
    options = {flag: each for each in first.command_named(words).params for flag in each.opts}
    for flag, released in cases.recorded("flags")[words].items():
        option = options[flag]
        assert (0 if option.is_flag else option.nargs) == released["values"], flag
        for choice in released["choices"]:
            assert option.type.convert(choice, option, None) == choice


def with_keys_of(released, now):
    """A JSON value without the keys that the release lacked."""
    if isinstance(released, dict):
        return {key: with_keys_of(value, now[key]) for key, value in released.items()}
    if isinstance(released, list):
        return [with_keys_of(*pair) for pair in zip(released, now, strict=True)]
    if isinstance(released, float) and now == pytest.approx(released, rel=1e-9, abs=0):
        return type(now)(released)
    return now


@pytest.mark.filterwarnings("ignore::pairalign.PairalignWarning")
@pytest.mark.parametrize("line", cases.COMMANDS)
def test_standard_output(line):
    now, released = cases.output_of(line), cases.recorded("outputs")[line]
    if released.startswith("@HD"):
        check_tagged(now, released, columns=11)
    elif "\tcg:Z:" in released:
        check_tagged(now, released, columns=12)
    elif released.startswith("{"):
        now, released = (list(map(json.loads, text.splitlines())) for text in (now, released))
        assert repr(with_keys_of(released, now)) == repr(released)
    else:
        assert re.sub(r"(?m)^(##source=pairalign) .*", r"\1 0.2.0", now) == released


@pytest.mark.parametrize("call", cases.CALLS)
def test_values(call):
    assert cases.described(cases.evaluated(call)) == cases.recorded("values")[call]


@pytest.mark.parametrize("call", cases.PICKLED)
def test_pickles(call):
    expected, fresh = cases.recorded("values")[call], cases.evaluated(call)
    stored = pickle.loads(base64.b64decode(cases.recorded("pickles")[call]))
    for value in stored, pickle.loads(pickle.dumps(stored)), pickle.loads(pickle.dumps(fresh)):
        assert type(value) is type(fresh)
        assert cases.described(value) == expected
        if not isinstance(fresh, pa.Aligner | pa.AlignmentBatch | pa.ScoreTable):
            assert value == fresh
        if isinstance(fresh, pa.Scoring | pa.Alignment | pa.Profile | pa.Change):
            assert hash(value) == hash(fresh)
