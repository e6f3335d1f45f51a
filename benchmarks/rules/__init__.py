"""How well the rules choose, in simulated races. Run as `python -m benchmarks.rules`."""
