"""Spreadsheets: CSV, TSV and xlsx files with a table of parts and tools."""
