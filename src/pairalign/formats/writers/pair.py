"""EMBOSS's `srspair` report, which needle and water write."""

from collections.abc import Iterable, Iterator

from pairalign.alignment import Alignment, aligned_strand
from pairalign.alignment.rows import GAP, MATCH, MISMATCH, WILD, GappedRow, Rows, similarity
from pairalign.files.escape import printable, word
from pairalign.formats.writers import Context
from pairalign.scoring import Scoring

_WIDTH = 50
_MARGIN = 21
_RULE = "#" + "=" * 39


def render(alignments: Iterable[Alignment], context: Context) -> Iterator[str]:
    """There is no run date, so that the same input gives the same file.

    The format has no way to show an empty alignment, so those are left out.
    """
    yield f"{'#' * 40}\n# Program: pairalign\n# Align_format: srspair\n{'#' * 40}\n\n"
    for alignment in alignments:
        rows = Rows.of(alignment).round_origin(len(alignment.target_record.sequence))
        if alignment.mode == "semiglobal":
            rows = _with_overhangs(alignment, rows)
        if not rows.marks:
            continue
        names = _name(alignment.target_id), _name(alignment.query_id)
        yield _header(alignment, names, rows)
        for target, marks, query in rows._replace(marks=rows.marks.replace(WILD, MISMATCH)).blocks(
            _WIDTH
        ):
            yield f"{_line(names[0], target)}\n{' ' * _MARGIN}{marks}\n{_line(names[1], query)}\n\n"
        yield "\n"
    yield f"#{'-' * 39}\n" * 2


def _name(name: str) -> str:
    """Parsers split the header's lines at colons."""
    return word(name).replace(":", "_")


def _with_overhangs(alignment: Alignment, rows: Rows) -> Rows:
    """needle shows the free ends, and counts them as gaps."""
    target, query = alignment.target, alignment.query
    start, end, edge = alignment.query_start, alignment.query_end, 0
    if alignment.strand == "-":
        edge = len(query)
        query, start, end = aligned_strand(alignment), edge - end, edge - start
    heads = target[: alignment.target_start], query[:start]
    tails = target[alignment.target_end :], query[end:]
    before, after = len("".join(heads)), len("".join(tails))
    top = heads[0].ljust(before, "-") + rows.target.letters + tails[0].ljust(after, "-")
    bottom = heads[1].rjust(before, "-") + rows.query.letters + tails[1].rjust(after, "-")
    marks = GAP * before + rows.marks + GAP * after
    return Rows(GappedRow(top, 0), marks, GappedRow(bottom, edge, rows.query.step))


def _header(alignment: Alignment, names: tuple[str, str], rows: Rows) -> str:
    scoring, length = alignment.scoring, len(rows.marks)

    known = length - rows.marks.count(WILD)

    def share(label: str, count: int, total: int = known) -> str:
        return f"{label:<11} {count:>5}/{total} ({100 * count / (total or 1):4.1f}%)"

    lines = [
        "",
        "Aligned_sequences: 2",
        f"1: {names[0]}",
        f"2: {names[1]}",
        *_scoring_lines(scoring),
        "",
        f"Length: {length}",
        share("Identity:", rows.marks.count(MATCH)),
        share("Similarity:", similarity(scoring, rows)),
        share("Gaps:", rows.marks.count(GAP), length),
        f"Score: {float(alignment.score)}",
        "",
        "",
    ]
    return "\n".join([_RULE, *(f"# {line}".rstrip() for line in lines), _RULE, "\n"])


def _scoring_lines(scoring: Scoring) -> list[str]:
    if scoring.insertion or scoring.scaled.gaps_by_position is not None:
        # Parsers know no other keys, and take only one number for a penalty.
        return [f"Matrix: {_matrix_name(scoring)}; gaps {scoring.gap_formula}"]
    return [
        f"Matrix: {_matrix_name(scoring)}",
        f"Gap_penalty: {round(float(scoring.gap_open + scoring.gap_extend), 3)}",
        f"Extend_penalty: {float(scoring.gap_extend)}",
    ]


def _matrix_name(scoring: Scoring) -> str:
    if scoring.matrix is None:
        return f"match {scoring.match}, mismatch {scoring.mismatch}"
    return printable(scoring.matrix.name)


def _line(name: str, row: GappedRow) -> str:
    """Parsers cut at the margin, so a long position takes room from the name."""
    first, last = row.span
    position = f" {first:>6} "
    room = _MARGIN - len(position)
    return f"{name[:room]:<{room}}{position}{row.letters} {last:>6}"
