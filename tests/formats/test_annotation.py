"""Features from GenBank, EMBL, SnapGene and GFF3."""

import io
import struct

import pytest
from support import ROOT, shared

import pairalign as pa
from pairalign.formats.annotation import Feature, Subject, read_annotation


def read(text, circular=None, letters="A" * 100):
    return read_annotation(io.StringIO(text), [Subject("ref", letters, circular)])[0]


def gff(*lines):
    """Lines of kind, start, end, strand, phase and attributes."""
    fields = (line.split(" ", 5) for line in lines)
    return "".join("\t".join(["ref", ".", *f[:3], ".", *f[3:]]) + "\n" for f in fields)


def genbank(*table):
    return "\n".join(["LOCUS x 100 bp circular", "FEATURES", *table, "ORIGIN", "//"])


def test_genbank():
    found = read_annotation(ROOT / "examples/plasmid.gb", [Subject("pDemo", "A" * 1500, None)])[0]
    assert found.circular
    assert found.features[2] == Feature("marker", "CDS", ((800, 1190, -1),), 1, 0)


def test_genbank_and_embl_agree():
    genes = []
    for name in "NC_005816.gb", "AE017046.embl":
        found = read_annotation(shared(f"data/formats/{name}"), [Subject("", "A" * 9609, None)])[0]
        assert found.circular
        genes.append([feature[2:] for feature in found.features if feature.code])
    assert genes[0] == genes[1] != []
    assert genes[0][0][1] == 11


def test_a_feature_that_has_no_place_is_told_of():
    table = ["     CDS             90..120", "     gene            join(X1.1:1..9,1..9)"]
    with pytest.warns(pa.PairalignWarning, match="left out feature 'CDS' and 1 more"):
        assert read(genbank(*table)).features == ()


def snapgene(features):
    def packet(kind, data):
        return struct.pack(">BI", kind, len(data)) + data

    data = packet(9, b"SnapGene\0\1\0\r\0\r") + packet(0, b"\1" + b"A" * 100)
    data += packet(10, b"<Features>" + features.encode() + b"</Features>")
    return read_annotation(io.BytesIO(data), [Subject("", "A" * 100, None)])[0].features


def test_snapgene_reads_the_minus_strand_across_the_origin_from_its_start():
    xml = '<Feature name="g" type="CDS" directionality="2"><Segment range="91-20"/></Feature>'
    assert snapgene(xml)[0].parts == ((0, 20, -1), (90, 100, -1))


def test_snapgenes_reading_frame_outranks_a_stale_codon_start():
    xml = """<Feature name="p" type="promoter"><Segment range="1-9"/></Feature>
        <Feature name="g" type="CDS" directionality="2" readingFrame="-3"><Segment range="11-60"/>
        <Q name="codon_start"><V int="1"/></Q></Feature>"""
    assert [feature.phase for feature in snapgene(xml)] == [0, 2]


def entry(kind, location, *qualifiers):
    return "\n".join([f"     {kind:<16}{location}", *(" " * 21 + f"/{q}" for q in qualifiers)])


def coding(text, **options):
    return {feature.name: feature for feature in read(text, **options).features if feature.code}


@pytest.mark.parametrize(
    ("text", "partial"),
    [
        (genbank(entry("CDS", "<1..30")), (True, False)),
        (genbank(entry("CDS", "complement(<1..30)")), (False, True)),
        (genbank(entry("CDS", "complement(join(1..9,20..>40))")), (True, False)),
        (gff("CDS 1 30 + 0 partial=true;start_range=.,1"), (True, False)),
        (gff("CDS 1 30 - 0 partial=true;start_range=.,1"), (False, True)),
        (gff("CDS 1 30 - 0 partial=01"), (True, False)),
        (gff('CDS 1 30 - 0 tag "cds_end_NF"; tag "basic";'), (False, True)),
        (gff("CDS 1 30 + 0 partial=00"), (False, False)),
    ],
)
def test_partial_genes(text, partial):
    assert coding(text)["CDS"].partial == partial


@pytest.mark.parametrize(
    "text",
    [
        genbank(
            entry(
                "CDS",
                "1..31",
                "transl_except=(pos:4..6,aa:Sec)",
                "transl_except=(pos:31,aa:TERM)",
            )
        ),
        gff("CDS 1 31 + 0 transl_except=(pos:4..6%2Caa:Sec),(pos:31..31%2Caa:TERM)"),
    ],
)
def test_recoded_codons(text):
    letters = "ATGTGA" + "GCC" * 8 + "T" + "C" * 69
    assert coding(text)["CDS"].recoded == ((3, "U"), (30, "*"))
    samples = [letters, letters[:5] + "C" + letters[6:], letters[:30] + "G" + letters[31:]]
    same, sec, stop = pa.compare(letters, samples, annotation=io.StringIO(text))
    assert same.proteins == [("CDS", "MUAAAAAAAA*")]
    assert (sec.changes[0].protein_change, stop.changes[0].protein_change) == ("U2C", "*11A")


def test_a_mature_peptide_is_translated_as_its_precursor_is():
    table = entry("CDS", "1..60", "gene=g", "transl_table=4", "product=polyprotein")
    found = coding(genbank(table, entry("mat_peptide", "31..57", "gene=g", "product=nsp2")))
    assert list(found) == ["g", "nsp2"]
    assert found["nsp2"][3:6] == (4, 0, (True, True))
    lines = "CDS 1 60 + 0 ID=c;gene=g", "mature_protein_region_of_CDS 31 57 + . Parent=c;product=p"
    assert list(coding(gff(*lines))) == ["g", "p"]


def test_names_that_clash_go_by_the_next_qualifier():
    table = [
        entry("gene", "1..60", "gene=pol", "locus_tag=x1"),
        entry("CDS", "1..60", "gene=pol", "product=long"),
        entry("CDS", "31..60", "gene=pol", "product=short"),
        entry("promoter", "61..70", "gene=bla", "label=AmpR promoter"),
        entry("CDS", "71..100", "gene=bla", "label=AmpR"),
    ]
    names = [feature.name for feature in read(genbank(*table)).features]
    assert names == ["pol", "long", "short", "AmpR promoter", "bla"]


def parts_of(*lines, **options):
    return {name: [p[:2] for p in f.parts] for name, f in coding(gff(*lines), **options).items()}


def test_an_exon_of_two_transcripts_is_in_both():
    transcripts = "mRNA 1 60 + . ID=a;Name=a", "mRNA 1 60 + . ID=b;Name=b"
    found = parts_of(*transcripts, "CDS 1 9 + 0 Parent=a", "CDS 31 60 + 0 Parent=a,b")
    assert found == {"a": [(0, 9), (30, 60)], "b": [(30, 60)]}


def test_a_transcript_may_have_several_proteins():
    lines = "mRNA 1 60 + . ID=t;Name=t", "CDS 1 9 + 0 ID=a;Parent=t", "CDS 31 60 + 0 ID=b;Parent=t"
    assert parts_of(*lines) == {"t": [(0, 9), (30, 60)]}
    assert parts_of(*lines, letters="ATGAAATAA" + "A" * 91) == {"a": [(0, 9)], "b": [(30, 60)]}
    places = ("1 9", "a"), ("4 9", "b"), ("31 60", "a"), ("31 60", "b")
    starts = [f"CDS {place} + 0 ID={name};Parent=t" for place, name in places]
    assert parts_of(lines[0], *starts) == {"a": [(0, 9), (30, 60)], "b": [(3, 9), (30, 60)]}


def test_parts_are_read_in_their_stated_order():
    found = coding(gff("CDS 61 90 + 0 ID=g;part=1", "CDS 1 30 - 0 ID=g;part=2"))
    assert found["g"].parts == ((60, 90, 1), (0, 30, -1))


@pytest.mark.parametrize(
    ("strand", "stops", "parts"),
    [
        ("+", ["61 63"], [(30, 60), (60, 63)]),
        ("+", ["58 60"], [(30, 60)]),
        ("-", ["29 30", "9 9"], [(30, 60), (28, 30), (8, 9)]),
    ],
)
def test_gtf_keeps_the_stop_codon_apart(strand, stops, parts):
    rest = f'{strand} 0 gene_id "g"; transcript_id "t";'
    lines = [f"CDS 31 60 {rest}", *(f"stop_codon {place} {rest}" for place in stops)]
    assert parts_of(*lines) == {"g": parts}


@pytest.mark.parametrize(
    "lines",
    [
        ["gene 1 60 + . ID=g;gene_biotype=rRNA"],
        ["gene 1 60 + . ID=g", "tRNA 1 60 + . Parent=g"],
        ['gene 1 60 + . gene_id "g";', 'exon 1 9 + . gene_id "g"; transcript_id "t";'],
        ["pseudogene 1 60 + . ID=g", "CDS 1 60 + 0 Parent=g"],
    ],
)
def test_genes_that_code_for_no_protein(lines):
    assert not parts_of(*lines)


@pytest.mark.parametrize("line", ["##sequence-region ref 1 9000\n", gff("region 1 9000 + . ID=r")])
def test_the_annotation_of_another_sequence_is_told_of(line):
    with pytest.warns(pa.PairalignWarning, match="line 1: .* 9,000 letters, but .* has 100"):
        read(line + gff("CDS 1 30 + 0 Name=g"))


def test_a_gff_may_carry_its_sequence():
    letters = next(pa.read(ROOT / "examples/gene.fa")).sequence
    features = gff("CDS 1 69 + 0 Name=leader", *["repeat_region 100 120 + . ID=r"] * 200)
    for start in "##gff-version 3\n", "":
        text = f"{start}{features}##FASTA\n>ref\n{letters}\n"
        [found] = pa.compare(io.StringIO(text), ROOT / "examples/clone.fa")
        assert found.changes[1].protein_change == "F14="
    with pytest.raises(pa.InputError, match="GFF with no ##FASTA"):
        next(pa.read(io.StringIO(features)))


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
        (gff("CDS 1 4 + . transl_except=(pos:1..3,aa:Xyz)"), "line 1: transl_except must"),
        (gff("CDS 1 4 + . transl_table=7"), "none of NCBI's codes"),
        ("a . gene 1 2 . + . x\nb . gene 1 2 . + . x", "but not the reference, 'ref'"),
        (genbank().replace("100", "99"), "99 letters, but the reference has 100"),
        (genbank("     CDS             1..9", " " * 21 + "/codon_start=4"), "codon_start must"),
    ],
)
def test_a_broken_annotation_is_refused(text, message):
    with pytest.raises(pa.InputError, match=message):
        read(text)
