"""Draws the ratios, with a panel for each job."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from benchmarks.race import machine
from benchmarks.sweep.cells import Cell


def draw(ratios: Mapping[Cell, float], path: str) -> None:
    """Blue where pairalign is ahead, red where it is behind, and blank where nothing ran."""
    jobs = list(dict.fromkeys((cell.job, cell.result) for cell in ratios))
    kinds = list(dict.fromkeys((cell.scoring, cell.mode) for cell in ratios))
    lengths = list(dict.fromkeys(cell.length for cell in ratios))
    across, down = (len(jobs) + 1) // 2, min(len(jobs), 2)
    size = 1.5 + 3.6 * across, 0.8 + (1 + 0.3 * len(kinds)) * down
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(down, across, sharey=True, squeeze=False).T.ravel()
    for axes, job in zip(panels, jobs, strict=False):
        grid = np.array([[ratios.get(Cell(*job, *k, n), np.nan) for n in lengths] for k in kinds])
        axes.imshow(np.log2(grid), cmap="RdBu", vmin=-5, vmax=5, aspect="auto")
        for (y, x), ratio in np.ndenumerate(grid):
            if not np.isnan(ratio):
                colour = "white" if abs(np.log2(ratio)) > 3 else "black"
                text = f"{ratio:.{0 if ratio >= 10 else 1 if ratio >= 1 else 2}f}"
                axes.text(x, y, text, ha="center", va="center", color=colour, size=9)
        axes.set_xticks(range(len(lengths)), [n.replace(" in ", " in\n") for n in lengths], size=9)
        axes.set_yticks(range(len(kinds)), [", ".join(kind) for kind in kinds], size=9)
        axes.set_title(", ".join(job), size=11)
    for axes in panels[len(jobs) :]:
        axes.remove()
    figure.supxlabel("Length", size=10)
    figure.suptitle(f"How many times faster than the fastest peer\n{machine()}", size=11)
    figure.savefig(path, dpi=100)
