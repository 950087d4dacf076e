"""Moving bytes with bounded memory: sources, sinks, digests, threads, limits and atomic files."""
