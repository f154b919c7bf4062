"""Benchmarks beside other aligners. docs/benchmarks.md gives the method and the results."""
