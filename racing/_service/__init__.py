"""`racing serve`: an HTTP API and a live page over a folder of runs, which holds all its state."""
