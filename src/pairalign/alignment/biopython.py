"""An alignment as Biopython's `Bio.Align.Alignment`."""

from typing import TYPE_CHECKING

import numpy as np
from Bio import Align
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from pairalign.alignment.cigar import corners
from pairalign.errors import InputError
from pairalign.sequences import Record, is_rna

if TYPE_CHECKING:
    from pairalign.alignment import Alignment


def to_biopython(alignment: "Alignment") -> Align.Alignment:
    """Biopython marks the reverse strand by coordinates that fall."""
    target, query = np.array(corners(alignment.cigar)).T
    query = (
        alignment.query_start + query if alignment.strand == "+" else alignment.query_end - query
    )
    records = [_seq_record(alignment.target_record), _seq_record(alignment.query_record)]
    if (past_origin := alignment.target_end - len(alignment.target)) > 0:
        records[0] += records[0][:past_origin]
    if alignment.strand == "-" and is_rna(alignment.query, alignment.target):
        records[1].annotations["molecule_type"] = "RNA"  # Or its complement would have T.
    converted = Align.Alignment(records, np.array([alignment.target_start + target, query]))
    converted.score = float(alignment.score)  # type: ignore[attr-defined]
    return converted


def _seq_record(record: Record) -> SeqRecord:
    if not record.sequence.isascii():
        raise InputError(f"{record.id!r} has letters outside ASCII, which Biopython cannot hold")
    converted = SeqRecord(Seq(record.sequence), record.id, record.id, record.description)
    if record.quality is not None:
        converted.letter_annotations["phred_quality"] = [ord(mark) - 33 for mark in record.quality]
    return converted
