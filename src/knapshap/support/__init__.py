"""Small utilities that know nothing of games."""
