"""What a change can do to a protein, in the terms of the Sequence Ontology."""

from collections.abc import Iterable

ABLATION = "transcript_ablation"
FRAMESHIFT = "frameshift_variant"
SPLICE_DONOR, SPLICE_ACCEPTOR = "splice_donor_variant", "splice_acceptor_variant"
START_LOST, STOP_GAINED, STOP_LOST = "start_lost", "stop_gained", "stop_lost"
TRUNCATION, ALTERED = "feature_truncation", "protein_altering_variant"
INSERTION, DELETION, MISSENSE = "inframe_insertion", "inframe_deletion", "missense_variant"
START_RETAINED, STOP_RETAINED = "start_retained_variant", "stop_retained_variant"
SYNONYMOUS, UNCERTAIN = "synonymous_variant", "coding_sequence_variant"

_MEANINGS = {
    ABLATION: ("deleted", 2),
    FRAMESHIFT: ("frameshift", 2),
    START_LOST: ("start lost", 2),
    SPLICE_DONOR: ("splice site lost", 2),
    SPLICE_ACCEPTOR: ("splice site lost", 2),
    STOP_GAINED: ("stop gained", 2),
    STOP_LOST: ("stop lost", 2),
    TRUNCATION: ("partly deleted", 2),
    ALTERED: ("", 1),
    INSERTION: ("", 1),
    DELETION: ("", 1),
    MISSENSE: ("", 1),
    UNCERTAIN: ("uncertain", 0),
    START_RETAINED: ("start retained", 0),
    STOP_RETAINED: ("stop retained", 0),
    SYNONYMOUS: ("silent", 0),
}
"""The gravest first, each with its plain words and its severity."""


def gravest_first(terms: Iterable[str]) -> tuple[str, ...]:
    """Each of the terms once."""
    return tuple(sorted(set(terms), key=list(_MEANINGS).index))


def meaning(terms: tuple[str, ...]) -> str:
    """A word or two for the first term, or none if the name of the change says it all."""
    return _MEANINGS[terms[0]][0] if terms else ""


def severity(consequences: Iterable[tuple[str, ...]]) -> int:
    """0 if no protein is known to change, 2 if one is cut short or thrown out of frame, else 1."""
    return max((_MEANINGS[terms[0]][1] for terms in consequences if terms), default=0)
