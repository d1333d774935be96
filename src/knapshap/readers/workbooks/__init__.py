"""Spreadsheets saved as xlsx, xls or ods."""
