"""Optimisation models and their owners, from files and from modelling libraries."""
