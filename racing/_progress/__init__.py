"""Showing a run while it goes on: as lines in a log, or live in a terminal or a notebook."""
