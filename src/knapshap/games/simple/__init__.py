"""Simple games, which a coalition wins or loses, whatever they are made of."""
