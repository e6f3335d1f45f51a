"""A module for each problem, with its `PROBLEM`, and what they share."""
