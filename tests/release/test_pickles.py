"""What users pickled with a release opens in every later one. Never regenerate these bytes."""

import base64
import pickle

import pytest
from release import cases

import pairalign as pa

VERSION_0_1 = """
gASVzwIAAAAAAACMCWZ1bmN0b29sc5SMB3BhcnRpYWyUk5SMEXBhaXJhbGlnbi5hbGlnbmVylIwHQWxpZ25lcpSTlIWUUpQo
aAUpfZQojARtb2RllIwPcGFpcmFsaWduLm1vZGVzlIwIRnJlZUVuZHOUk5QpgZR9lCiMDHRhcmdldF9zdGFydJSIjAp0YXJn
ZXRfZW5klImMC3F1ZXJ5X3N0YXJ0lImMCXF1ZXJ5X2VuZJSJdWKMBHRpZXOUjAVyaWdodJR1TnSUYowRcGFpcmFsaWduLnNj
b3JpbmeUjAdTY29yaW5nlJOUKYGUfZQojAVtYXRjaJROjAhtaXNtYXRjaJROjAZtYXRyaXiUjBJwYWlyYWxpZ24ubWF0cmlj
ZXOUjAZNYXRyaXiUk5QpgZR9lCiMBG5hbWWUjAZjdXN0b22UjAdsZXR0ZXJzlIwCQUOUjARyb3dzlE3cBUoY/P//hpRKGPz/
/03QB4aUhpR1YowIZ2FwX29wZW6USwGMCmdhcF9leHRlbmSURz/gAAAAAAAAjAlnYXBfb3BlbjKUTowLZ2FwX2V4dGVuZDKU
TowFaXVwYWOUiYwGdV9pc190lIiMCGlzX2Nvc3RzlIl1YoWUUpSME3BhaXJhbGlnbi5hbGlnbm1lbnSUjAlBbGlnbm1lbnSU
k5QojBNwYWlyYWxpZ24uc2VxdWVuY2VzlIwGUmVjb3JklJOUKIwBdJSMCGEgdGFyZ2V0lIwFQ0NBQUOUjAVJSUlJSZR0lIGU
jAJBQ5QoSweMAjI9lEsDSwVLAEsCdJRoGWgNjAErlHSUUpRoNIwDSGl0lJOUaDYojANHQVSUjANHQUOUKEr/////jAQyPTFY
lEsASwNLAEsDdJRoGCmBlH2UKGgbSwBoHEr/////aB1OaCtLAGgsSwFoLU5oLk5oL4loMIloMYh1YowGZ2xvYmFslGhDdJRS
lEsBhpRSlIeULg==
"""


def test_pickles_of_version_0_1():
    aligner, alignment, hit = pickle.loads(base64.b64decode(VERSION_0_1))
    matrix = {"AA": 1.5, "CC": 2, "AC": -1}
    assert aligner.scoring == pa.Scoring(matrix=matrix, gap_open=1, gap_extend=0.5)
    assert (aligner.options.mode, aligner.options.ties) == (pa.FreeEnds(target_start=True), "right")
    assert alignment == aligner.align(pa.Record("t", "a target", "CCAAC", "IIIII"), "AC")
    assert (alignment.score, alignment.cigar, alignment.target_start) == (3.5, "2=", 3)
    assert (hit.target_index, hit.distance, hit.aligned_target) == (1, 1, "GAT")


@pytest.mark.parametrize("call", cases.PICKLED)
def test_every_public_value(call):
    expected, fresh = cases.recorded("values")[call], cases.evaluated(call)
    stored = pickle.loads(base64.b64decode(cases.recorded("pickles")[call]))
    for value in stored, pickle.loads(pickle.dumps(stored)), pickle.loads(pickle.dumps(fresh)):
        assert type(value) is type(fresh)
        assert cases.described(value) == expected
        if not isinstance(fresh, pa.Aligner | Exception | cases.ScoreTable):
            assert value == fresh
        if isinstance(fresh, pa.Scoring | pa.Alignment | pa.FreeEnds):
            assert hash(value) == hash(fresh)
