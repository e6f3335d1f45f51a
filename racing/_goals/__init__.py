"""Goals say which configs are best: by one cost, by a Pareto front, or within constraints."""
