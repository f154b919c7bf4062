"""Jobs of many pairs or many letters, cut into blocks for threads or a Dask cluster."""
