"""A tuning by several metrics: a model for each, and a search for the best front."""
