"""The answer of a run with `objectives` or `constraints`."""
