"""Jobs in, records out, on threads or on a Dask cluster. Nothing here knows a file."""
