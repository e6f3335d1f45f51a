"""The ways in from Python, and the building of a run from a file or from arguments."""
