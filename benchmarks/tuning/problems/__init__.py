"""Each problem is a module with a `PROBLEM`. Most keep their space in NAME.yaml."""
