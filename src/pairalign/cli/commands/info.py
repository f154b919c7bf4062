"""`pairalign info`."""

import textwrap

import click

from pairalign import __version__
from pairalign.cli.scoring import EMBOSS_PRESETS
from pairalign.engines import NO_CORE, has_core
from pairalign.matrices import matrix_names
from pairalign.options import usable_cores
from pairalign.scoring import PRESETS, Scoring


@click.command()
def info() -> None:
    """Show the version, vector level, presets and matrices."""
    lines = [f"pairalign {__version__}"]
    if has_core():
        from pairalign.engines.native import current_level, levels

        lines.append(f"Vector level: {current_level()} (this CPU runs {', '.join(levels())})")
    else:
        lines.append(f"Vector level: none. {NO_CORE}.")
    lines += [f"Threads: {usable_cores()}", "", "Presets (k is the length of a gap)"]
    lines += [f"  {name:<12} {Scoring.preset(name)}" for name in PRESETS]
    lines += [
        f"  {name:<12} EDNAFULL or BLOSUM62, gaps 9.5 + 0.5k, {mode}"
        for name, mode in EMBOSS_PRESETS.items()
    ]
    lines += ["", "Matrices", textwrap.indent(textwrap.fill(" ".join(matrix_names()), 78), "  ")]
    click.echo("\n".join(lines))
