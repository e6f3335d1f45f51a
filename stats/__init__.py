"""Statistical tests for comparing algorithms."""
