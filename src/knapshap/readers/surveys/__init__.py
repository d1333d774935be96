"""Reads surveys: tables with a row for each respondent, as people make them and as survey tools export them."""
