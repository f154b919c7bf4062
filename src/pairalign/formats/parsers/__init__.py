"""One parser a sequence format. Each turns a `TextFile` into a stream of records."""
