"""Features from GenBank, EMBL, SnapGene and GFF3."""

import io
import struct

import pytest
from support import ROOT, shared

import pairalign as pa
from pairalign.formats.annotation import Feature, read_annotation


def read(text, circular=None, length=100):
    return read_annotation(io.StringIO(text), "ref", length, circular)


def gff(*lines):
    """Lines of kind, start, end, strand, phase and attributes."""
    fields = (line.split(" ", 5) for line in lines)
    return "".join("\t".join(["ref", ".", *f[:3], ".", *f[3:]]) + "\n" for f in fields)


def genbank(*table):
    return "\n".join(["LOCUS x 100 bp circular", "FEATURES", *table, "ORIGIN", "//"])


def test_genbank():
    found = read_annotation(ROOT / "examples/plasmid.gb", "pDemo", 1500, None)
    assert found.circular
    assert found.features[2] == Feature("marker", "CDS", ((800, 1190, -1),), 1, 0)


def test_genbank_and_embl_agree():
    genes = []
    for name in "NC_005816.gb", "AE017046.embl":
        found = read_annotation(shared(f"data/formats/{name}"), "", 9609, None)
        assert found.circular
        genes.append([feature[2:] for feature in found.features if feature.code])
    assert genes[0] == genes[1] != []
    assert genes[0][0][1] == 11


def test_a_feature_that_has_no_place_is_told_of():
    table = ["     CDS             90..120", "     gene            join(X1.1:1..9,1..9)"]
    with pytest.warns(pa.PairalignWarning, match="left out feature 'CDS' and 1 more"):
        assert read(genbank(*table)).features == ()


def test_snapgene_reads_the_minus_strand_across_the_origin_from_its_start():
    def packet(kind, data):
        return struct.pack(">BI", kind, len(data)) + data

    segment = b'<Feature name="g" type="CDS" directionality="2"><Segment range="91-20"/></Feature>'
    data = packet(9, b"SnapGene\0\1\0\r\0\r") + packet(0, b"\1" + b"A" * 100)
    data += packet(10, b"<Features>" + segment + b"</Features>")
    [feature] = read_annotation(io.BytesIO(data), "", 100, None).features
    assert feature.parts == ((0, 20, -1), (90, 100, -1))


def test_gff_joins_the_lines_of_a_protein_and_names_it_by_its_gene():
    text = gff(
        "region 1 100 + . ID=ref;Is_circular=true",
        "gene 10 60 - . ID=g;Name=a%2Cb",
        "mRNA 10 60 - . ID=t;Parent=g",
        "CDS 10 20 - 0 ID=c1;Parent=t",
        "CDS 40 60 - 1 ID=c2;Parent=t;transl_table=11",
        "CDS 95 106 - 0 ID=over;product=p q",
        "CDS 1 6 + 0 ID=two",
        "CDS 98 100 + 0 ID=two",
    )
    found = read(f"##gff-version 3\n{text}##FASTA\n>ref\nACGT\n")
    assert found.circular
    assert found.features[0] == Feature("a,b", "gene", ((9, 60, -1),))
    assert found.features[2:] == (
        Feature("a,b", "CDS", ((39, 60, -1), (9, 20, -1)), 11, 1),
        Feature("p q", "CDS", ((0, 6, -1), (94, 100, -1)), 1),
        Feature("two", "CDS", ((97, 100, 1), (0, 6, 1)), 1),
    )


@pytest.mark.parametrize(
    "line",
    [
        ".\t.\tgene\t4\t9\t.\t+\t.\t gene_name=E",
        '"x"\t"."\t"GENE"\t"4"\t"9"\t"."\t"+"\t"."\t"NAME=E"',
        "other . gene 4 9 . + . Name=E",
        'x\t.\tgene\t4\t9\t.\t+\t.\tgene_id "7"; gene_name "E";',
        'x\t.\tgene\t4\t9\t.\t+\t.\t"ID=7;Name=E"\t\t',
        "x\t.\tgene\t1\t3\t.\t+\t.\tName=F\nref\t.\tgene\t4\t9\t.\t+\t.\tName=E",
    ],
)
def test_a_loose_gff_with_no_cds_has_its_genes_translated(line):
    assert read(f"# a remark\r\n{line}\r\n").features == (Feature("E", "gene", ((3, 9, 1),), 1),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no features"),
        ("ref\t1\t5\tgene", "line 1: expected the nine columns"),
        (gff("gene 9 4 + . x"), "line 1: start and end"),
        (gff("gene 0 4 + . x"), "start and end"),
        (gff("gene 1 1,000 + . x"), "start and end"),
        (gff(f"gene 1 {'9' * 30} + . x"), "start and end"),
        (gff("gene 1 4 1 . x"), "strand must be"),
        (gff("CDS 1 4 + 3 x"), "phase must be"),
        (gff("gene 1 4 + . x", "gene 90 101 + . x"), "line 2: the feature ends at 101"),
        (gff("CDS 1 4 + . transl_table=7"), "none of NCBI's codes"),
        ("a . gene 1 2 . + . x\nb . gene 1 2 . + . x", "but not the reference, 'ref'"),
        (genbank().replace("100", "99"), "99 letters, but the reference has 100"),
        (genbank("     CDS             1..9", " " * 21 + "/codon_start=4"), "codon_start must"),
    ],
)
def test_a_broken_annotation_is_refused(text, message):
    with pytest.raises(pa.InputError, match=message):
        read(text)
