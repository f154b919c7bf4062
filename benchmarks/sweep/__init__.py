"""The ratio to the fastest peer on every shape of work: `python -m benchmarks.sweep`."""
