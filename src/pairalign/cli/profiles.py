"""`--pssm`: a profile in the place of a file of queries."""

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import click

from pairalign.cli.alphabet import Alphabet
from pairalign.cli.inputs import Input
from pairalign.cli.scoring import ScoringChoices
from pairalign.errors import InputError
from pairalign.matrices.profile_file import PSI_BLAST_TITLE
from pairalign.packed.listed import Listed
from pairalign.scoring.profile import ProfileScoring

pssm_option = click.option(
    "--pssm",
    metavar="FILE",
    help="Instead of a file of queries: a profile, as psiblast -out_ascii_pssm writes it.",
)


def query_path(queries: str | None, pssm: str | None) -> str | None:
    """The file that holds the query, whichever way it was given."""
    if queries is not None and pssm is not None:
        raise click.UsageError("--pssm is the query: give only one other file, of targets")
    return queries if pssm is None else pssm


def query_input(path: str, choices: ScoringChoices) -> Input:
    """The file of queries, or the profile as if it were one."""
    if choices.profile is not None:
        return _ProfileInput(path, choices)
    if _is_from_psi_blast(path):
        raise InputError(f"{path} is a profile, not a file of sequences; give it as --pssm {path}")
    return Input(path)


def _is_from_psi_blast(path: str) -> bool:
    """A pipe can be read only once, and the reader explains a file that cannot be read."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(200).lstrip().startswith(PSI_BLAST_TITLE.encode())
    return False


class _ProfileInput(Input):
    """One record, the profile's consensus. Its scores come with the scoring."""

    def __init__(self, path: str, choices: ScoringChoices) -> None:
        assert choices.profile is not None
        self.name, self.count = path, 1
        self.sample, self._places = [ProfileScoring(choices.profile).query], [path]

    @property
    def expected(self) -> float:
        return 1

    def chunks(self, kind: Alphabet | None = None) -> Iterator[Any]:
        yield Listed(list(self.sample), "query")
