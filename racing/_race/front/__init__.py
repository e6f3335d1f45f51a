"""Choosing by several metrics: dominance, constraints, and the race that rests on them.

moocore and SciPy load with it, so it is imported only by a run that needs it.
"""
