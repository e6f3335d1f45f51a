"""Drawing, with Matplotlib's object API. Each module draws one kind of figure from plain data."""
