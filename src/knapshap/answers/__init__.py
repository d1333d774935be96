"""The methods behind each answer. All of them take a game, a `Question` and a run."""
