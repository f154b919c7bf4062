"""Users' text, made harmless for the place where it is written."""

ACTIVE_STARTS = '=+-@"#'
"""A spreadsheet formula, a quoted field that would swallow the next columns, or a comment."""


def printable(text: str) -> str:
    """Text for one line of a terminal or file, with control characters spelt out as `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c in "\t\xa0" else ascii(c)[1:-1] for c in text)


def word(name: str) -> str:
    """A name for formats that end it at the first blank."""
    if name and name.isprintable() and " " not in name:
        return name
    return printable(name).replace(" ", "_") or "unnamed"


def cell(name: str) -> str:
    """A name for one column of a table. An apostrophe tells spreadsheets that it is text."""
    return spaced_cell(word(name))


def spaced_cell(text: str) -> str:
    """The same for text that may keep its blanks."""
    text = printable(text).strip() or "unnamed"
    return "'" + text if text[0] in ACTIVE_STARTS else text


def clipped(text: str, width: int) -> str:
    """Printable text of at most `width` characters."""
    text = printable(text[: width + 1])
    return text if len(text) <= width else text[: width - 3] + "..."
