"""Selections under several constraints. Budgets and rules alike are the rows of one 0/1 program."""
