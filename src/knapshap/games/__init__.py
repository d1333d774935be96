"""One module or package per game: validation, v(S), and the structure it offers the engine."""
