"""Cutting work into blocks, and running them on threads or on Dask."""
