"""Compare tuners by the quality of their winners on unseen instances."""
