"""What two primers would amplify: one `Product`, or many as columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pairalign.alignment import Alignment
from pairalign.alignment.batch import AlignmentBatch
from pairalign.packed import Indices
from pairalign.released import stored
from pairalign.sequences import reverse_complement


@stored
@dataclass(frozen=True, repr=False)
class Product:
    """The stretch of a target from one primer's site to another's, both included.

    Positions count from 0 and exclude the end. Across a circle's origin the end counts on.
    """

    forward: Alignment
    """The site of the primer that was given first."""
    reverse: Alignment
    """The site that faces it."""
    target_start: int
    target_end: int

    @property
    def target_id(self) -> str:
        """The target's name."""
        return self.forward.target_id

    @property
    def strand(self) -> str:
        """The strand of the forward primer."""
        return self.forward.strand

    @property
    def length(self) -> int:
        """The length of `sequence`, tails included."""
        tails = self.forward.query_start + self.reverse.query_start
        return self.target_end - self.target_start + tails

    @property
    def sequence(self) -> str:
        """From the forward primer's 5' end: its tail, the target's letters, and the other tail."""
        target, end = self.forward.target, self.target_end
        turns = range(0, end, len(target))
        body = "".join(target[max(self.target_start - turn, 0) : end - turn] for turn in turns)
        first, last = (site.query[: site.query_start] for site in (self.forward, self.reverse))
        if self.strand == "-":
            body = reverse_complement(body)
        return first + body + reverse_complement(last, body)

    def __repr__(self) -> str:
        return (
            f"<Product length={self.length} target={self.target_start}:{self.target_end} "
            f"strand={self.strand}>"
        )


class Products(NamedTuple):
    """The fields of `Product`, with a row for each."""

    forward: AlignmentBatch
    reverse: AlignmentBatch
    starts: Indices
    ends: Indices

    @classmethod
    def of(cls, products: Sequence[Product]) -> "Products":
        """Pack a list."""
        return cls(
            AlignmentBatch.of([product.forward for product in products]),
            AlignmentBatch.of([product.reverse for product in products]),
            np.array([product.target_start for product in products], np.int64),
            np.array([product.target_end for product in products], np.int64),
        )

    @property
    def lengths(self) -> Indices:
        """With the tails."""
        tails = self.forward.query_start + self.reverse.query_start
        return np.asarray(self.ends - self.starts + tails)

    def objects(self) -> Iterator[Product]:
        """Each in turn."""
        return map(Product, self.forward, self.reverse, self.starts.tolist(), self.ends.tolist())
