"""irace's files, from its first releases to 4.x, translated into the plain data of a spec.

They are written in R's syntax. They are parsed, and never executed.
"""
