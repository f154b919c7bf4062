"""`Difference`: one substitution, insertion or deletion."""

from typing import Literal, NamedTuple

from pairalign.released import stored


@stored
class Difference(NamedTuple):
    """One substituted letter, or one whole gap.

    Positions count from 0 and are those of the first letter concerned. In the sequence that has
    no letters here, the position is the number of letters before the gap. On strand `-`,
    `query_letters` are reverse-complemented, while `query_position` counts along the query as
    given. `str()` gives the HGVS-like short form, which counts from 1 along the target.
    """

    kind: Literal["substitution", "insertion", "deletion"]
    target_position: int
    query_position: int
    target_letters: str
    query_letters: str

    def __str__(self) -> str:
        before, length = self.target_position, len(self.target_letters)
        if self.kind == "substitution":
            return f"{before + 1}{self.target_letters}>{self.query_letters}"
        if self.kind == "insertion":
            return f"{before}_{before + 1}ins{self.query_letters}"
        last = f"_{before + length}" if length > 1 else ""
        return f"{before + 1}{last}del{self.target_letters}"
