"""Readers for the files of the built-in cohorts."""
