"""The backend that runs evaluations as Ray tasks.

`backend` is the driver's side, and `node` is what Ray's workers run.
"""
