"""Where work runs, in chunks, and the cache of what is done."""
