"""Ordinary files as people save them: CSV, TSV, their gzip, Parquet and xlsx."""
