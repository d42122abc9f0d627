"""Ordinary files as people save them: text, workbooks, Parquet, Feather, and those of Stata, SAS and SPSS."""
