"""From a file to a game: one module per format, over one module that reads tables."""
