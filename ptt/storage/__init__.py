"""Results on disk: whole files, their provenance, and the cache that spares computing them again."""
