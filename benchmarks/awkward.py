"""What a bad guess costs: `python -m benchmarks.awkward`.

Each pair is aligned as usual, and by the plain full-table kernel.
"""

from collections.abc import Iterator

import pairalign as pa
from benchmarks.inputs import EDIT, SCORING_A, SCORING_B, random_dna, similar_pairs
from benchmarks.peers import Run
from benchmarks.race import best_times, machine
from benchmarks.tables import header, row
from pairalign.engines.encoding import Encoder
from pairalign.engines.native import NativeEngine
from pairalign.options import Options

LENGTHS = (100, 300, 1000, 3000, 10_000, 50_000)
SCORINGS = {"A": SCORING_A, "B": SCORING_B, "edit": EDIT}


def awkward_pairs(length: int) -> Iterator[tuple[str, str, str]]:
    """Pairs on which wavefronts or a guide look promising, or might, and then fail."""
    (target,), (alike,) = similar_pairs(1, length, 0.01)
    other, third = random_dna(length, 2), length // 3
    yield "unrelated", target, other
    yield "one huge deletion", target, alike[:third] + alike[2 * third :]
    yield "halves swapped", target, alike[length // 2 :] + alike[: length // 2]
    yield "alike but for the last third", target, alike[: 2 * third] + other[:third]
    yield "tandem repeats", ("ACGGTCA" * length)[:length], ("ACGGTA" * length)[:length]
    yield "short query", target, alike[third : third + length // 20]
    yield "short target", alike[third : third + length // 20], target


def on_kernel(kernel: str, scoring: pa.Scoring) -> Run:
    """Encode and align, with the kernel named or chosen."""
    engine = NativeEngine(Options(threads=1).task(scoring), kernel=kernel)
    encode, quiet = Encoder(scoring).encode, pa.Monitor()
    return lambda targets, queries: [
        engine.align(encode(target, "target"), encode(query, "query"), quiet)[0]
        for target, query in zip(targets, queries, strict=True)
    ]


def main() -> None:
    """Print, for each kind of pair and length, the worst ratio among the scorings."""
    print(machine())
    worst: dict[str, dict[int, float]] = {}
    for length in LENGTHS:
        for name, target, query in awkward_pairs(length):
            copies = max(3000 // length, 1)
            for scoring in SCORINGS.values():
                runs = {kernel: on_kernel(kernel, scoring) for kernel in ("auto", "full")}
                times = best_times(
                    runs, ([target] * copies, [query] * copies), 3 if length > 10_000 else 25
                )
                own = worst.setdefault(name, {})
                own[length] = max(own.get(length, 0), times["auto"] / times["full"])
    header("Pair", *(f"{length:,}" for length in LENGTHS))
    for name, ratios in worst.items():
        row(name, *(f"{ratio:.2f}" for ratio in ratios.values()))


if __name__ == "__main__":
    main()
