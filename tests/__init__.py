"""A regular package, so that it wins over a `tests` that some library has installed."""
