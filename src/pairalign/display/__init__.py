"""How one alignment looks: as text, as HTML and as a figure.

`Alignment`'s own methods call this package, so it imports `Alignment` for annotations only.
"""
