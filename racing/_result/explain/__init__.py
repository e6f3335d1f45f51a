"""Why the winner won, and what to try next, from the evaluations of the search."""
