"""How well a run explains its winner, on problems where the truth is known."""
