"""`pairalign course`."""

import click

from pairalign.cli.commands.course import alignments, distance, warmups
from pairalign.cli.group import Group


@click.group(
    cls=Group,
    commands=[
        warmups.fibonacci,
        warmups.catalan,
        warmups.tourist,
        distance.recursive,
        distance.dynamic,
        distance.plot,
        distance.edit_distance,
        distance.alignment,
        alignments.least,
        alignments.global_,
        alignments.local,
        alignments.overlap,
    ],
)
def course() -> None:
    """Run the textbook exercises in dynamic programming.

    Each has its textbook's scoring, file format and tie rule. X is the target and Y the query.
    """
