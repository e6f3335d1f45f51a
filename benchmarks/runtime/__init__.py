"""The benchmark of tuning for run time. See docs/internals/run-time-benchmark.md."""
