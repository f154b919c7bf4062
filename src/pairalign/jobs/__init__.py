"""Jobs of many pairs, cut into blocks that run on threads or on a Dask cluster.

`stream`, `search`, `matrix` and `overlap` are the jobs, and `executor` and `cluster` run them.
"""
