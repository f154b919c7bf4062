"""The parameters that NCBI gives, as BLAST prints them, for just the scorings that are BLAST's."""

import zlib

import numpy as np

from pairalign.aligner.significance.background import DNA, Background, Floats, ungapped_slope
from pairalign.aligner.significance.parameters import Parameters
from pairalign.scoring import Scoring

_MATRICES = {
    0x3BE18177: "BLOSUM45",
    0x34A35874: "BLOSUM50",
    0x1A19749E: "BLOSUM62",
    0xBDEDB459: "BLOSUM80",
    0x3E2BC4EC: "BLOSUM90",
    0x89AF67A3: "PAM30",
    0x4B047F19: "PAM70",
    0x0F578866: "PAM250",
}
"""BLAST's matrices by the checksum of their scores. A name proves nothing: our BLOSUM80 differs."""

PUBLISHED = {
    "BLOSUM45": """
        13 3 .207 .049 .14;   12 3 .199 .039 .11;   11 3 .19 .031 .095;   10 3 .179 .023 .075;
        16 2 .21 .051 .14;    15 2 .203 .041 .12;   14 2 .195 .032 .1;    13 2 .185 .024 .084;
        12 2 .171 .016 .061;  19 1 .205 .04 .11;    18 1 .198 .032 .1;    17 1 .189 .024 .079;
        16 1 .176 .016 .063;
    """,
    "BLOSUM50": """
        13 3 .212 .063 .19;   12 3 .206 .055 .17;   11 3 .197 .042 .14;   10 3 .186 .031 .11;
        9 3 .172 .022 .082;   16 2 .215 .066 .2;    15 2 .21 .058 .17;    14 2 .202 .045 .14;
        13 2 .193 .035 .12;   12 2 .181 .025 .095;  19 1 .212 .057 .18;   18 1 .207 .05 .15;
        17 1 .198 .037 .12;   16 1 .186 .025 .1;    15 1 .171 .015 .063;
    """,
    "BLOSUM62": """
        11 2 .297 .082 .27;   10 2 .291 .075 .23;   9 2 .279 .058 .19;    8 2 .264 .045 .15;
        7 2 .239 .027 .1;     6 2 .201 .012 .061;   13 1 .292 .071 .23;   12 1 .283 .059 .19;
        11 1 .267 .041 .14;   10 1 .243 .024 .1;    9 1 .206 .01 .052;
    """,
    "BLOSUM80": """
        25 2 .342 .17 .66;    13 2 .336 .15 .57;    9 2 .319 .11 .42;     8 2 .308 .09 .35;
        7 2 .293 .07 .27;     6 2 .268 .045 .19;    11 1 .314 .095 .35;   10 1 .299 .071 .27;
        9 1 .279 .048 .2;
    """,
    "BLOSUM90": """
        9 2 .31 .12 .46;      8 2 .3 .099 .39;      7 2 .283 .072 .3;     6 2 .259 .048 .22;
        11 1 .302 .093 .39;   10 1 .29 .075 .28;    9 1 .265 .044 .2;
    """,
    "PAM30": """
        7 2 .305 .15 .87;     6 2 .287 .11 .68;     5 2 .264 .079 .45;    10 1 .309 .15 .88;
        9 1 .294 .11 .61;     8 1 .27 .072 .4;      15 3 .339 .28 1.7;    14 2 .337 .27 1.62;
        14 1 .333 .27 1.43;   13 3 .338 .27 1.69;
    """,
    "PAM70": """
        8 2 .301 .12 .54;     7 2 .286 .093 .43;    6 2 .264 .064 .29;    11 1 .305 .12 .52;
        10 1 .291 .091 .41;   9 1 .27 .06 .28;      11 2 .323 .186 .8;    12 3 .33 .219 .93;
    """,
    "PAM250": """
        15 3 .205 .049 .13;   14 3 .2 .043 .12;     13 3 .194 .036 .1;    12 3 .186 .029 .085;
        11 3 .174 .02 .07;    17 2 .204 .047 .12;   16 2 .198 .038 .11;   15 2 .191 .031 .087;
        14 2 .182 .024 .073;  13 2 .171 .017 .059;  21 1 .205 .045 .11;   20 1 .199 .037 .1;
        19 1 .192 .029 .083;  18 1 .183 .021 .07;   17 1 .171 .014 .052;
    """,
    "1/-1": """
        3 2 1.09 .31 .55;     2 2 1.07 .27 .49;     1 2 1.02 .21 .36;     0 2 .8 .064 .17;
        4 1 1.08 .28 .54;     3 1 1.06 .25 .46;     2 1 .99 .17 .3;
    """,
    "1/-2": """
        5 2 1.33 .621 1.12;   2 2 1.33 .62 1.1;     1 2 1.3 .52 .93;      0 2 1.19 .34 .66;
        3 1 1.32 .57 1;       2 1 1.29 .49 .92;     1 1 1.14 .26 .52;
    """,
    "1/-3": """
        5 2 1.37 .711 1.31;   2 2 1.37 .7 1.2;      1 2 1.35 .64 1.1;     0 2 1.25 .42 .83;
        2 1 1.34 .6 1.1;      1 1 1.21 .34 .71;
    """,
    "2/-3": """
        4 4 .63 .42 .84;      2 4 .615 .37 .72;     0 4 .55 .21 .46;      3 3 .615 .37 .68;
        6 2 .63 .42 .84;      5 2 .625 .41 .78;     4 2 .61 .35 .68;      2 2 .515 .14 .33;
    """,
    "4/-5": """
        6 5 .28 .21 .47;      5 5 .27 .17 .39;      4 5 .25 .1 .31;       3 5 .23 .065 .25;
    """,
    "5/-4": """
        10 6 .163 .068 .16;   8 6 .146 .039 .11;
    """,
}
"""For each matrix, or match and mismatch: gap open, gap extend, lambda, K and H."""


def published(scoring: Scoring, background: Background) -> Parameters | None:
    """BLAST's parameters, if it has this scoring of the background's letters."""
    scores = background.pair_scores(scoring)
    if (
        scoring.gap_open2 is not None
        or scoring.scaled.is_uneven
        or (scores != scores.round()).any()
    ):
        return None
    for row in PUBLISHED.get(_name(scores, background), "").split(";")[:-1]:
        start, extend, lambda_, k, entropy = map(float, row.split())
        if (start, extend) == (scoring.gap_open, scoring.gap_extend):
            chances = np.outer(background.frequencies, background.frequencies)
            slope = lambda_ / entropy
            # Altschul, Bundschuh, Olsen and Hwa's estimate: short alignments have few gaps.
            offset = 2 * (start + extend) * min(ungapped_slope(scores, chances) - slope, 0)
            return Parameters(lambda_, k, slope, offset)
    return None


def _name(scores: Floats, background: Background) -> str:
    if background != DNA:
        return _MATRICES.get(zlib.crc32(scores.astype("<i8").tobytes()), "")
    match, mismatch = scores[0, :2]
    is_plain = (scores == np.where(np.eye(4), match, mismatch)).all()
    return f"{match:.0f}/{mismatch:.0f}" if is_plain else ""
