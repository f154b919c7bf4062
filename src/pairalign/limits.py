"""The sizes past which pairalign refuses. docs/limits.md gives the reasons."""

MAX_SEQUENCE_LENGTH = 1_000_000_000
"""Letters in one sequence. The core's diagonals, a sum of two lengths, fit 32 bits."""

MAX_COMPARED_LENGTH = 100_000_000
"""Letters in the reference of `compare`, or in one sample. Larger genomes are mostly repeats."""

MAX_SCORE_TERM = 1_000_000_000
"""The size of one match, mismatch or gap value."""

MAX_TOTAL_SCORE = 10**15
"""The size that a scaled score may reach. A float holds every 15-digit decimal exactly."""

REJECTED = -(2**62)
"""Below every real score. Among scores it marks a pair that fell short of the threshold."""

DEFAULT_MAX_MEMORY = 1 << 30
"""Bytes that a traceback may store, unless the caller says otherwise."""

MAX_LINE_LENGTH = MAX_SEQUENCE_LENGTH
"""Characters in one line of a file, which may hold a whole unwrapped sequence."""

MAX_HEADER_LENGTH = 1_000_000
"""Characters in a FASTA or FASTQ header line."""

MAX_TABLE_CELLS = 500_000_000
"""Cells in a table that is held whole: to show it, to count optima, or for ties `least`."""

MAX_MATRIX_SEQUENCES = 50_000
"""Sequences in an all-against-all matrix, which then takes 19 GiB."""

MAX_PROFILE_ROWS = 100_000
"""In a file. The longest proteins have a third as many letters."""

MAX_PATTERN_LENGTH = 100_000
"""Letters in a query of `locate`, whose every site takes time in proportion to their square."""

MAX_SITE_DISTANCE = 5_000
"""Edits that `locate` may allow. Tracing such a site takes 100 MB."""
