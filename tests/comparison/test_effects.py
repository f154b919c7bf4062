"""Effects on proteins, against the translation of each sample's own gene."""

import csv
import pickle
import random
import re
import shutil
import subprocess
from collections import Counter
from itertools import accumulate, pairwise

import pytest
from Bio.Seq import Seq
from commandline import invoke
from genes import (
    SENSE,
    annotated,
    applied,
    letter_edit,
    protein_changes,
    protein_edit,
    random_gene,
    to_stop,
    translated,
)
from support import ROOT, fuzz_seeds, mutated, random_letters, shared

import pairalign as pa
from pairalign.comparison.genes import Gene
from pairalign.sequences import reverse_complement

LEFT, RIGHT = (random_letters(random.Random(seed), 60) for seed in (1, 2))
GENE = "ATG" + "CTGGATCAGTGTAAACATGTTTCCGAACGTTGGCCGTACATCGCA" + "TAA"  # MLDQCKHVSERWPYIA*
INTRON = "GTAAGTCCTTACGCATCTAACCTTGACTTTCCTCAG"


def one(reference, sample, **options):
    [found] = pa.compare(reference, [sample], threads=1, **options)
    return found


def said(found):
    """Each protein change once, with its feature and consequences."""
    rows = (each for change in found.changes for each in change.effects() if each[1])
    return [" ".join([name, effect, *terms]) for name, effect, terms in dict.fromkeys(rows)]


def on_strand(strand, letters, *features):
    """A reference whose features, given on the plus strand, lie on this one."""
    if strand > 0:
        return annotated(letters, *((k, q, *((*p, 1) for p in parts)) for k, q, *parts in features))
    size = len(letters)
    turned = [(k, q, *((size - b, size - a, -1) for a, b in parts)) for k, q, *parts in features]
    return annotated(reverse_complement(letters), *turned)


both_strands = pytest.mark.parametrize("strand", [1, -1])


@both_strands
@pytest.mark.parametrize(
    ("old", "new", "effect"),
    [
        ("GTGTAA", "GGTGAA", "C5V missense_variant"),
        ("GATCAGTGTAAACATG", "GACTCAGTGTCAACTG", "Q4_H7delinsSVST missense_variant"),
        ("GATCAGTGTAAACAT", "GTCAGTGTAAACAGT", "D3_H7delinsVSVNS missense_variant"),
        ("GCATAA", "GCATA", "*17= stop_retained_variant"),
        ("GCATAA", "GCATGA", "*17= stop_retained_variant"),
        ("GCATAA", "GCACAA", "*17Q stop_lost"),
        ("ATGCTG", "ACGCTG", "M1T start_lost"),
        ("ATGCTG", "GTGCTG", "M1= start_retained_variant"),
        ("CAGTGT", "TAGTGT", "Q4* stop_gained"),
        ("CATGTT", "", "H7_V8del inframe_deletion"),
        ("TGGCCG", "TGGTGGCCG", "W12dup inframe_insertion"),
        ("GAT", "GRT", "D3X coding_sequence_variant"),
        ("CATGTT", "CATTT", "frameshift frameshift_variant"),
    ],
)
def test_changes_and_their_consequences(old, new, effect, strand):
    gene = "CDS", {"gene": "g", "transl_table": 11}, (60, 111)
    reference = on_strand(strand, LEFT + GENE + "G" + RIGHT, gene)
    assert said(one(reference, LEFT + GENE.replace(old, new, 1) + "G" + RIGHT)) == [f"g {effect}"]


def test_gaps_that_cancel_are_one_line_of_text():
    reference = on_strand(1, LEFT + GENE + RIGHT, ("CDS", {"gene": "g"}, (60, 111)))
    found = one(reference, LEFT + GENE.replace("GATCAGTGTAAACAT", "GTCAGTGTAAACAGT") + RIGHT)
    assert [change.kind for change in found.changes] == ["deletion", "insertion"]
    assert str(found).startswith("sample1: 1 change; it alters a protein\n")
    assert "13 replaced by 13  g D3_H7delinsVSVNS" in str(found)
    stored = pickle.loads(pickle.dumps(found))
    assert (str(stored), said(stored)) == (str(found), said(found))


def test_a_gap_beside_a_run_of_n_is_no_frameshift():
    reference = on_strand(1, LEFT + GENE + RIGHT, ("CDS", {"gene": "g"}, (60, 111)))
    for unknown in 13, 14, 16, 17:
        found = one(reference, LEFT + GENE[:18] + "N" * unknown + GENE[33:] + RIGHT)
        assert "frameshift" not in str(found)
    assert "g frameshift" in str(one(reference, LEFT + GENE[:7] + GENE[8:33] + "N" * 18 + RIGHT))


def test_gaps_that_cancel_after_a_stop_are_a_frameshift():
    reference = on_strand(1, LEFT + GENE + RIGHT, ("CDS", {"gene": "g"}, (60, 111)))
    sample = GENE.replace("GATCAG", "GCAG").replace("CCG", "CCAAG")
    assert translated(sample) == "MLAV*"
    assert said(one(reference, LEFT + sample + RIGHT)) == ["g frameshift frameshift_variant"]


@both_strands
@pytest.mark.parametrize(
    ("old", "new", "effects"),
    [
        ("GTAAGT", "ATAAGT", ["g splice splice_donor_variant"]),
        ("GTAAGT", "GCCTAAGT", ["g splice splice_donor_variant"]),
        ("CCTCAG", "CCTCAC", ["g splice splice_acceptor_variant"]),
        ("CATCTA", "CATGTA", []),
        ("CATCTA", "CATA", []),
        (INTRON, "", []),
        ("CATGTAAGTCC", "CC", ["g H7? splice_donor_variant feature_truncation"]),
    ],
)
def test_introns(old, new, effects, strand):
    letters = GENE[:21] + INTRON + GENE[21:]
    gene = "CDS", {"gene": "g"}, (60, 81), (81 + len(INTRON), 60 + len(letters))
    found = one(
        on_strand(strand, LEFT + letters + RIGHT, gene), LEFT + letters.replace(old, new, 1) + RIGHT
    )
    assert found.changes
    assert said(found) == effects
    assert ("no protein is altered" in str(found)) == (not effects)


def test_a_slip_of_the_ribosome_is_no_intron():
    letters = GENE[:21] + "C" + GENE[21:]
    reference = on_strand(1, LEFT + letters + RIGHT, ("CDS", {"gene": "g"}, (60, 81), (82, 112)))
    assert said(one(reference, LEFT + GENE[:21] + "A" + GENE[21:] + RIGHT)) == []


@both_strands
def test_the_proteins_place_the_end_of_a_mature_peptide(strand):
    features = [("CDS", {"gene": "a"}, (60, 84)), ("CDS", {"gene": "b"}, (84, 108))]
    reference = on_strand(strand, LEFT + GENE + RIGHT, *features)
    found = one(reference, LEFT + GENE.replace("AAACATGTTTCCGAACGT", "AAATGTTTCCGAAACCGT") + RIGHT)
    assert {change.kind for change in found.changes} == {"insertion", "deletion"}
    assert dict(found.proteins) == {"a": "MLDQCKCF", "b": "RNRWPYIA"}
    assert sorted(said(found)) == [
        "a H7_V8delinsCF missense_variant",
        "b S1_E2delinsRN missense_variant",
    ]


@both_strands
def test_a_gap_in_a_repeat_between_two_peptides_belongs_to_one(strand):
    gene = GENE[:21] + "GCCGCCGCCGCC" + GENE[21:]
    features = [("CDS", {"gene": "a"}, (60, 87)), ("CDS", {"gene": "b"}, (87, 120))]
    for sample in gene.replace("GCC", "", 1), gene.replace("GCC", "GCCGCC", 1):
        found = one(on_strand(strand, LEFT + gene + RIGHT, *features), LEFT + sample + RIGHT)
        assert len(said(found)) == 1
        assert "".join(acids for _, acids in found.proteins[::strand]) + "*" == translated(sample)


def test_only_a_whole_gene_has_a_start():
    letters = LEFT + GENE + RIGHT
    whole, piece = ("CDS", {"gene": "g"}, (63, 111)), ("CDS", {"gene": "g"}, (63, 108))
    sample = letters[:64] + "C" + letters[65:]
    assert said(one(on_strand(1, letters, whole), sample)) == ["g M1P start_lost"]
    assert said(one(on_strand(1, letters, piece), sample)) == ["g L1P missense_variant"]


def test_the_genetic_code_can_be_overridden():
    reference = on_strand(1, LEFT + GENE + RIGHT, ("CDS", {"gene": "g"}, (60, 111)))
    sample = LEFT + GENE.replace("TGGCCG", "TGACCG") + RIGHT
    assert said(one(reference, sample)) == ["g W12* stop_gained"]
    assert said(one(reference, sample, genetic_code=4)) == ["g W12= synonymous_variant"]
    files = ROOT / "examples/plasmid.gb", ROOT / "examples/colonies.fa"
    assert "Q27= (silent)" in invoke("compare", *files, "--genetic-code", 6).stdout
    assert "--genetic-code is 7" in invoke("compare", *files, "--genetic-code", 7, status=2).stderr


def test_the_proteins_as_fasta(tmp_path):
    files = ROOT / "examples/plasmid.gb", ROOT / "examples/colonies.fa"
    invoke("compare", *files, "-o", tmp_path / "out.faa")
    found = {record.id: record.sequence for record in pa.read(tmp_path / "out.faa")}
    letters = next(pa.read(files[0])).sequence
    reporter = translated(letters[180:660])
    assert found["colony1|reporter"] == reporter
    assert found["colony2|reporter"] == reporter[:63] + "C" + reporter[64:]
    assert found["colony2|marker"] == translated(
        reverse_complement(letters[:1000] + letters[1001:1190])
    )
    assert found["colony3|reporter"] == reporter[:26] + "*"
    assert found["colony3|marker"].startswith("X" * 90)
    plain = ROOT / "examples/gene.fa", ROOT / "examples/clone.fa"
    assert "no coding features" in invoke("compare", *plain, "-f", "proteins", status=1).stderr


def planted(rng, exon, margin):
    """Edits that keep clear of an exon's ends. Gaps often come close together, and cancel."""
    edits, at = [], margin + rng.randrange(40)
    while at < len(exon) - margin - 8:
        kind, size = rng.randrange(4), rng.choice([1, 1, 2, 2, 3, 3, 4, 6])
        owed = sum(len(new) - (end - start) for start, end, new in edits) % 3
        if owed and rng.random() < 0.8:
            kind = rng.randrange(2)
            size = 3 - owed if kind else owed
        end, new = (
            [(at + size, ""), (at, random_letters(rng, size))][kind]
            if kind < 2
            else (at + 1, rng.choice("ACGT"))
        )
        edits.append((at, end, new))
        owed = (owed + len(new) - (end - at)) % 3
        at = end + 1 + rng.randrange(14 if owed else 90)
    return edits


def simulated(rng):
    """A reference with one gene, a sample, the gene's letters, and the edits in them."""
    gene = random_gene(rng, rng.randrange(60, 160))
    cuts = [0, *sorted(rng.sample(range(30, len(gene) - 29, 10), rng.randrange(3))), len(gene)]
    old = new = random_letters(rng, 150)
    parts, edits = [], []
    for start, end in pairwise(cuts):
        exon = gene[start:end]
        some = planted(rng, exon, margin=18)
        edits += [(start + a, start + b, letters) for a, b, letters in some]
        parts.append((len(old), len(old) + len(exon)))
        after = "GT" + random_letters(rng, 70) + "AG"
        old, new = old + exon + after, new + applied(some, exon) + after
    strand, circular = rng.choice([1, -1]), rng.random() < 0.5
    positions = [at for start, end in parts for at in range(start, end)]
    if circular:
        turn, cut = rng.randrange(len(old)), rng.randrange(20, 100)
        old, new = old[turn:] + old[:turn], new[cut:] + new[:cut]
        positions = [(at - turn) % len(old) for at in positions]
    breaks = [k for k, at in enumerate(positions) if not k or at != positions[k - 1] + 1]
    parts = [
        (positions[a], positions[b - 1] + 1) for a, b in zip(breaks, [*breaks[1:], 0], strict=True)
    ]
    reference = on_strand(strand, old, ("CDS", {"gene": "g"}, *parts))
    reference.annotations["topology"] = "circular" if circular else "linear"
    if strand < 0:
        positions = [len(old) - 1 - at for at in positions]
    return reference, rng.choice([str, reverse_complement])(new), gene, edits, positions


def is_frameshift(gene, edits):
    """Whether the gene ends or stops out of frame; None if a stop is too near a gap to tell."""
    sample = applied(edits, gene)
    stop = 3 * len(translated(sample))
    shifts = list(accumulate((len(new) - (end - start) for start, end, new in edits), initial=0))
    gaps = [
        (e[0] + before, after)
        for e, before, after in zip(edits, shifts, shifts[1:], strict=False)
        if before != after
    ]
    if len(sample) % 3:
        return True
    if any(abs(at - stop) < 18 for at, _ in gaps):
        return None
    return [0, *(shift for at, shift in gaps if at < stop)][-1] % 3 > 0


def test_the_listed_changes_rebuild_the_translation():
    seen = Counter()
    for seed in fuzz_seeds(400):
        reference, sample, gene, edits, positions = simulated(random.Random(seed))
        found, old, new = one(reference, sample), translated(gene), translated(applied(edits, gene))
        assert found.proteins == [("g", new)], seed
        names = protein_changes(found, "g")
        shifted = [change.span for name, change in names if name == "frameshift"]
        assert is_frameshift(gene, edits) in (bool(shifted), None), seed
        changes = [protein_edit(name, old) for name, _ in names if name != "frameshift"]
        if shifted:
            near = {at for start, end in shifted for at in range(start - 1, end + 1)}
            end = min(k for k, at in enumerate(positions) if at in near) // 3
            end = min([end, *(a for a, b, _ in changes if a < end < b)])
            rebuilt = to_stop(
                applied([c for c in changes if c[1] <= end and c[0] < end], old[:end])
            )
            assert new.startswith(rebuilt[:-2]), seed
        else:
            assert to_stop(applied(changes, old)) == new, seed
        seen[bool(shifted), any(change.cancelling for change in found.changes)] += 1
    assert min(seen[True, False], seen[False, True]) > 30


def test_the_names_agree_with_the_proteins_wherever_changes_fall():
    checked = 0
    for seed in fuzz_seeds(400):
        rng = random.Random(seed)
        gene = random_gene(rng, 30).replace(rng.choice(SENSE), "AAA")
        letters, cut = LEFT + gene + RIGHT, 60 + 3 * rng.randrange(5, 25)
        features = ("CDS", {"gene": "g"}, (60, 150)), ("mat_peptide", {"label": "a"}, (60, cut))
        features += (("mat_peptide", {"label": "b"}, (cut, 147)),)
        reference = on_strand(rng.choice([1, -1]), letters, *features)
        found = one(reference, LEFT[:40] + mutated(rng, letters[40:-40], 0.04) + RIGHT[-40:])
        for (name, new), (_, old) in zip(
            found.proteins, one(reference, letters).proteins, strict=True
        ):
            names = [each for each, _ in protein_changes(found, name)]
            if "*" not in old[:-1] and not any(n == "frameshift" or "?" in n for n in names):
                assert to_stop(applied([protein_edit(n, old) for n in names], old)) == new, seed
                checked += bool(names)
    assert checked > 200


def test_the_names_of_letters_give_the_sample_when_applied_together():
    for seed in fuzz_seeds(600):
        rng = random.Random(seed)
        middle = random_letters(rng, 60, "AAAAACCT")
        letters, sample = LEFT + middle + RIGHT, LEFT + mutated(rng, middle, 0.12, "AAC") + RIGHT
        names = [change.change for change in one(letters, sample).changes]
        assert applied([letter_edit(name, letters) for name in names], letters) == sample, seed


BROKEN = {"LC753657.1 P", "LC753662.1 P", "LC753662.1 X", "LC753664.1 P", "LC753664.1 X"}
"""These three genomes have 3,216 letters: one more than the 3,215 of their genotype."""


@pytest.mark.parametrize(("virus", "broken"), [("ev-d68", set()), ("hbv", BROKEN)])
def test_no_whole_gene_of_a_distant_virus_is_a_frameshift(virus, broken):
    folder = shared(f"data/viruses/{virus}")
    files = folder / "reference.fasta", folder / "sequences.fasta.gz"
    [itself] = pa.compare(files[0], files[0], annotation=folder / "annotation.gff3")
    shifted = set()
    for found in pa.compare(*files, annotation=folder / "annotation.gff3"):
        letters = found.sample.sequence * 3
        frames = [str(Seq(letters[k : k + len(letters) - 3]).translate()) for k in range(3)]
        for (name, new), (_, old) in zip(found.proteins, itself.proteins, strict=True):
            names = [each for each, _ in protein_changes(found, name)]
            if "frameshift" in names:
                shifted.add(f"{found.name} {name}")
            elif "X" not in new:
                assert any(new[1:] in frame for frame in frames), (found.name, name)
                assert to_stop(applied([protein_edit(n, old) for n in names], old)) == new
    assert shifted == broken


def test_nextclade_finds_the_same_proteins_and_frameshifts():
    """It puts gaps leftmost and lists no inserted amino acids, so whole proteins are compared."""
    folder = shared("data/viruses")
    with open(folder / "nextclade-1.4.1.tsv") as file:
        theirs = {row["seqName"]: row for row in csv.DictReader(file, delimiter="\t")}
    reference, genes = folder / "reference.fasta", folder / "genemap.gff"
    [itself] = pa.compare(reference, reference, annotation=genes)
    differing = set()
    for found in pa.compare(reference, folder / "sequences.fasta.gz", annotation=genes):
        row = theirs[found.name]
        listed = f"{row['aaSubstitutions']},{row['aaDeletions']}".replace("-", "del").split(",")
        for gene, old in itself.proteins:
            names = {name for name, _ in protein_changes(found, gene)}
            assert ("frameshift" in names) == (f"{gene}:" in row["frameShifts"])
            if "frameshift" not in names:
                ours = [protein_edit(name, old) for name in names if not name.endswith("X")]
                own = {name.partition(":")[2] for name in listed if name.startswith(f"{gene}:")}
                if applied(ours, old) != applied([protein_edit(name, old) for name in own], old):
                    extra = [name for name in names - own if not name.endswith(("=", "X", "del"))]
                    differing |= {f"{gene} {name}" for name in extra} or {f"{found.name} {gene}"}
    assert differing == {
        "S V143_Y144insT",  # Insertions.
        "S D215delinsAAGY",
        "S A262G",  # The codon is GGN, which is glycine however it is read.
        "S E654G",
        "USA/MD-MDH-0340/2020 ORF7a",  # Each puts a deletion at another end of a run of N.
    }


def csq(folder, reference, sample):
    """The consequences that bcftools gives to our VCF, and the protein that they make."""
    parts = reference.features[0].location.parts
    span = min(part.start for part in parts) + 1, max(part.end for part in parts)
    lines = [
        ("gene", *span, ".", "ID=gene:g"),
        ("mRNA", *span, ".", "ID=transcript:t;Parent=gene:g"),
    ]
    for part, before in zip(parts, accumulate(map(len, parts), initial=0), strict=False):
        for kind in "exon", "CDS":
            lines.append((kind, part.start + 1, part.end, -before % 3, "Parent=transcript:t"))
    strand = "+" if parts[0].strand > 0 else "-"
    layout = "r\t.\t{}\t{}\t{}\t.\t" + strand + "\t{}\t{};biotype=protein_coding\n"
    folder.mkdir()
    (folder / "g.gff").write_text("".join(layout.format(*line) for line in lines))
    (folder / "r.fa").write_text(f">r\n{reference.seq}\n")
    vcf = invoke("compare", folder / "r.fa", "-", "-f", "vcf", stdin=sample).stdout
    command = ["bcftools", "csq", "-f", "r.fa", "-g", "g.gff", "-n", "200"]
    done = subprocess.run(
        command, input=vcf, cwd=folder, capture_output=True, text=True, check=True
    )
    changes = re.findall(r"\|[+-]\|(\d+)([A-Z*]+)>\d+([A-Z*]+)\|", done.stdout)
    edits = [(int(at) - 1, int(at) - 1 + len(old), new) for at, old, new in changes]
    return "frameshift" in done.stdout, edits


@pytest.mark.skipif(not shutil.which("bcftools"), reason="needs bcftools")
def test_bcftools_reads_the_same_haplotypes(tmp_path):
    agreed = 0
    for seed in range(120):
        reference, sample, gene, edits, _ = simulated(random.Random(seed))
        if reference.annotations["topology"] == "circular":
            continue
        found, (is_shifted, changes) = (
            one(reference, sample),
            csq(tmp_path / str(seed), reference, sample),
        )
        terms = {term for change in found.changes for some in change.consequences for term in some}
        if is_shifted != ("frameshift_variant" in terms):
            # It also says frameshift where a new stop lies on, or before, gaps that cancel.
            assert is_shifted, seed
            assert "stop_gained" in terms, seed
        elif not is_shifted:
            truth = translated(applied(edits, gene))
            assert found.proteins == [("g", truth)]
            # On the minus strand it can misread the codon beside a gap that another cancels.
            is_same = to_stop(applied(changes, translated(gene))) == truth
            assert is_same or reference.features[0].location.strand < 0, seed
            agreed += is_same
    assert agreed > 25


def test_a_codon_read_alone_has_the_effect_that_it_has_in_the_whole_gene(monkeypatch):
    for seed in fuzz_seeds(20):
        rng = random.Random(seed)
        gene, flanks = random_gene(rng, 200), [random_letters(rng, 90) for _ in range(3)]
        letters = flanks[0] + gene[:301] + flanks[1] * (seed % 2) + gene[301:] + flanks[2]
        parts = [(90, 391, 1), (481, 780, 1)] if seed % 2 else [(90, 690, 1)]
        reference = annotated(letters, ("CDS", {"gene": "g"}, *parts))
        common = list(letters)
        for at in rng.sample(range(len(letters)), 25):
            common[at] = rng.choice("ACGT")
        samples = [mutated(rng, "".join(common), rate) for rate in (0, 0.003, 0.01) * 4]
        for at in rng.sample(range(60, 700), 6):
            samples.append("".join(common[:at] + common[at + 6 :]))
        samples += [each[:400] + "R" + each[401:402] + "N" + each[403:] for each in samples[:3]]
        if seed % 4 > 1:
            reference = reference.reverse_complement(id=True, annotations=True)

        def effects(reference=reference, samples=samples):
            results = pa.compare(reference, samples, threads=1)
            return [[(row, row.consequences) for row in found.changes] for found in results]

        with monkeypatch.context() as patch:
            patch.setattr(Gene, "lone_codon", lambda *_: None)
            expected = effects()
        assert effects() == expected, seed
