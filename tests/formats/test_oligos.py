"""The notation of order sheets, wherever a sequence can be given."""

import io

import pytest
from commandline import invoke

import pairalign as pa
from pairalign.formats.oligos import read_oligo

BASES = "GATTACAGGCTC"
WRITTEN = [
    ("/5Phos/GATTACAGGCTC", BASES, "/5Phos/"),
    ("5'-/56-FAM/GAT TAC /ZEN/AGG CTC/3IABkFQ/-3'", BASES, "/56-FAM/, /ZEN/, /3IABkFQ/"),
    ("G*A*T*TACAGGC*T*C", BASES, "phosphorothioates"),
    ("rGrArUrUrArCrArGrGrCrUrC", "GAUUACAGGCUC", "the r of RNA"),
    ("mG*mA*rUrUrArCrArGrGrC*mU*mC", "GAUUACAGGCUC", "2'-O-methyl"),
    ("GAUUACAGGCdTdT", "GAUUACAGGCTT", "the d of DNA"),
    ("+GA+TTAC+AGGCTC", BASES, "LNA"),
    ("GATTACArGGCTC/3SpC3/", BASES, "the r of RNA"),
    ("GATTA/iMe-dC/AGGC/iBiodT//3ddC/", BASES, "/iMe-dC/ .for C."),
    ("/52MOErG/*/i2FA/TTAC/iSp18/AGGCTC*/3InvdT/", BASES, "/3InvdT/"),
    ("[6FAM]GA[+T]TACAGG[mC]TC[BHQ1]", BASES, "6FAM"),
    ("FAM-GATTACAGGCTC-TAMRA", BASES, "FAM, TAMRA"),
    ("5'-6-FAM-GATTACAGGCTC-MGB-NFQ-3'", BASES, "6-FAM, MGB-NFQ"),
    ("/5Phos/gattacaggctc", BASES.lower(), "/5Phos/"),
]


@pytest.mark.parametrize(("written", "bases", "told"), WRITTEN)
@pytest.mark.parametrize("layout", ["Name,Sequence\nb,{}\n", "b\t{}\t25nm\n", ">b\n{}\n", "{}\n"])
def test_in_files(layout, written, bases, told):
    text = layout.format(written.replace(" ", "") if layout == "{}\n" else written)
    with pytest.warns(pa.PairalignWarning, match=f"line .: record .* as {bases}, .*{told}"):
        assert [record.sequence for record in pa.read(io.StringIO(text))] == [bases]


@pytest.mark.filterwarnings("default::pairalign.PairalignWarning")
@pytest.mark.parametrize(("written", "bases", "told"), WRITTEN)
def test_as_patterns(written, bases, told):
    target = "CCCC" + bases.upper().replace("U", "T") + "CCCC"
    result = invoke("locate", "-", written, stdin=f">t\n{target}\n")
    assert result.stdout.splitlines()[1].split("\t")[1:6] == [bases, "+", "5", "16", "0"]
    assert result.stderr.count("order sheet") == 1
    with pytest.warns(pa.PairalignWarning, match=told):
        assert [(s.target_start, s.query) for s in pa.locate(target, written)] == [(4, bases)]


@pytest.mark.parametrize(
    "text",
    [
        *("GTGCCAGCmGCCGCGGTAA", "GTGyCAGCmGCCGC", "acgtrArCacgt", "GATTACAGGCTC*", "GAT*CA"),
        *("MKVLAT*GGHEEL", "GATT/ACAG/GCTC", "GATTAC[AG]GCTC", "GATTAC(N20)GCTC", "GATT(T)18"),
        *("FAM-", "GATT/iNew/ACA", "GAT-TAC-AGG"),
    ],
)
def test_what_is_no_notation(text):
    assert read_oligo(text) is None


def test_a_modification_that_may_be_a_base_is_refused():
    with pytest.raises(pa.InputError, match="has the modification /iNew/"):
        pa.locate("GATTACA", "/5Phos/GAT/iNew/ACA")
