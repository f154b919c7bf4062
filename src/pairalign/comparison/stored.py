"""What opens the comparisons that release 0.2 pickled."""

import re

_CONSEQUENCES_OF_NAMES = {
    r"frameshift": "frameshift_variant",
    r".*\*[0-9]+=": "stop_retained_variant",
    r".*=": "synonymous_variant",
    r".*X": "coding_sequence_variant",
    r"M1_\*[0-9]+del": "transcript_ablation",
    r"M1(?![0-9])(?!.*(ins|dup)).*": "start_lost",
    r".*\?": "feature_truncation",
    r".*\*": "stop_gained",
    r"\*.*|.*\*.*del.*": "stop_lost",
    r".*del": "inframe_deletion",
    r".*[0-9](dup|ins.*)": "inframe_insertion",
    r".*": "missense_variant",
}


def consequences_named(protein_change: str | None) -> tuple[str, ...]:
    """Version 0.2 stored only the name of a protein change, so its term is told from that."""
    if not protein_change:
        return ()
    terms = _CONSEQUENCES_OF_NAMES.items()
    return (next(term for name, term in terms if re.fullmatch(name, protein_change)),)
