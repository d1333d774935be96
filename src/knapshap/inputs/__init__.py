"""Checks what users pass to a game (numbers, names, columns and graphs), and puts it in a standard form."""
