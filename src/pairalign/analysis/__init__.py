"""Beyond the one best alignment: the table, the other optima, further hits, and your own rows."""
