"""The benchmark of tuning for several objectives, and under a constraint."""
