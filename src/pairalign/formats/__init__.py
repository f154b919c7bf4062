"""Reading sequence files and writing alignments."""
