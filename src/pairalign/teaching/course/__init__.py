"""The standard exercises in dynamic programming. X is the target and Y the query."""
