"""What a protein change means, for the text and the plot."""

from pairalign.comparison.changes import Change
from pairalign.comparison.proteins import FRAMESHIFT


def consequence(effect: str) -> str:
    """A word or two for a protein change, or an empty string if its name says it all."""
    if effect == FRAMESHIFT:
        return effect
    if effect.endswith("="):
        return "silent"
    if effect.endswith("X"):
        return "uncertain"
    if effect[1] == "1" and not effect[2].isdigit() and effect[0] == "M" and "ins" not in effect:
        return "" if effect.endswith("dup") else "deleted" if "*" in effect else "start lost"
    if effect.endswith("?"):
        return "partly deleted"
    if effect.endswith("*"):
        return "stop gained"
    if "*" in effect and ("del" in effect or effect[0] == "*"):
        return "stop lost"
    return ""


def severity(change: Change) -> int:
    """0 if no protein is known to change, 2 if one is cut short or thrown out of frame, else 1."""
    meanings = [consequence(effect) for effect in change.protein_changes if effect]
    return max((0 if m in ("silent", "uncertain") else 2 if m else 1 for m in meanings), default=0)
