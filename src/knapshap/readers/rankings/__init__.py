"""Reads the scores of many queries: long tables, matrices and TREC runs."""
