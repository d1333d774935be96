"""The games in which many queries rank the same agents: by given scores, or by distance."""
