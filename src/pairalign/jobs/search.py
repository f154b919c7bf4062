"""`search`: many queries against a database."""

from collections.abc import Iterable
from itertools import chain, islice
from numbers import Real
from typing import Any, Unpack

from pairalign.aligner import Aligner, ScoringLike, as_aligner, setup_of, with_query
from pairalign.aligner import search as searching
from pairalign.aligner.translating import Translation
from pairalign.alignment import Hit
from pairalign.errors import InputError
from pairalign.jobs.arguments import ClientLike, open_executor
from pairalign.matrices.profile import Profile
from pairalign.modes import ModeName
from pairalign.monitor import Monitor
from pairalign.options import OptionKeywords
from pairalign.packed import Sequences
from pairalign.packed.intake import Stream, as_chunks, as_sequences
from pairalign.scoring import Scoring
from pairalign.scoring.translation import check_genetic_code
from pairalign.sequences import SequenceLike, judge_alphabet, letters_of

_SAMPLE = 20
"""The sequences of each side that tell DNA from protein."""


def search(
    targets: Iterable[SequenceLike],
    queries: Iterable[SequenceLike | Profile] | Profile,
    scoring: ScoringLike = None,
    *,
    top: int = 10,
    hits_per_target: int = 1,
    evalue: float | None = None,
    translate: bool | str = False,
    genetic_code: int = 1,
    client: ClientLike = None,
    monitor: Monitor | None = None,
    **options: Unpack[OptionKeywords],
) -> list[list[Hit]]:
    """For each query, its `top` best alignments: best first, and earlier targets first on a tie.

    `targets` is the database. It is read once, as a stream, and only the best hits so far are
    kept. The default mode is `local`, or `infix` where the scoring is costs. `align_stream`
    explains the other arguments. A `Profile` must be the only query.

    With `hits_per_target`, each of the `top` targets gives up to that many hits, which share no
    letters of it and come together, best first.

    Local hits have an `evalue`, and `evalue` here drops those above it. With `translate`, DNA
    meets protein in six frames, under NCBI's `genetic_code` of that number, and the default
    scoring is `protein`. Say which side is the DNA, `"query"` or `"target"`, or give True to let
    the queries tell.

    >>> [hits] = search(["CCCCCCCC", "TTGATTACATT", "GATTTCA"], ["GATTACA"], top=2)
    >>> [(hit.target_index, hit.score) for hit in hits]
    [(1, 14), (2, 9)]
    """
    aligner = as_aligner("protein" if translate and scoring is None else scoring, options)
    if "mode" not in options and not isinstance(scoring, Aligner):
        aligner = aligner.replace(mode=default_mode(aligner.scoring))
    if isinstance(queries, Profile):
        queries = [queries]
    if isinstance(queries, list | tuple) and len(queries) == 1:
        aligner, query = with_query(aligner, queries[0])
        queries = [query]
    held = as_sequences(queries, "query")
    translation = translation_for(aligner, held, translate, genetic_code)
    if translate is True and translation and translation.side:
        targets = _unless_dna(targets)
    if evalue is not None:
        check_evalue(evalue)
    with open_executor(aligner, client, monitor) as executor:
        hits = searching.search(
            setup_of(aligner),
            executor,
            targets,
            held,
            top,
            evalue=evalue,
            translation=translation,
            hits_per_target=hits_per_target,
        )
    return hits.by_query(len(held))


def check_evalue(evalue: object) -> None:
    """Refuse a threshold that is no number above zero."""
    if isinstance(evalue, bool) or not isinstance(evalue, Real) or not float(evalue) > 0:
        message = f"evalue must be a number above 0, such as 0.001, not {evalue!r}"
        raise InputError(message, option="evalue")


def translation_for(
    aligner: Aligner, queries: Sequences, translate: object, code: object
) -> Translation | None:
    """What the arguments `translate` and `genetic_code` ask for."""
    if translate is False or translate is None:
        if code != 1:
            message = "genetic_code has no use without translate"
            raise InputError(message, option="genetic_code", others=("translate",))
        return None
    if translate is True:
        kinds = {judge_alphabet(letters_of(query)).name for query in queries.take(slice(_SAMPLE))}
        translate = "query" if "dna" in kinds and "protein" not in kinds else "target"
    if translate not in ("query", "target"):
        message = f"translate must be True, 'query' or 'target', not {translate!r}"
        raise InputError(message, option="translate")
    translation = Translation(str(translate), check_genetic_code(code))
    translation.check_setup(setup_of(aligner))
    return translation


def _unless_dna(targets: Iterable[SequenceLike]) -> Any:
    """The same targets, unless the first of them are DNA like the queries."""
    chunks: Any = (chunk for _, chunk in as_chunks(targets, "target"))
    head = list(islice(chunks, 1))
    sample = [letters_of(target) for chunk in head for target in chunk.take(slice(_SAMPLE))]
    if {judge_alphabet(letters).name for letters in sample} == {"dna"}:
        raise InputError(
            "translate needs protein on one side, but targets and queries both look like DNA; "
            "if one side is protein, name the other: translate='query' or translate='target'",
            option="translate",
        )
    return Stream(chain(head, chunks))


def default_mode(scoring: Scoring) -> ModeName:
    """Under costs nothing is to be gained, so every local alignment would be empty."""
    return "infix" if scoring.is_costs else "local"
