"""Reaching a warehouse, to read its tables or to move a calibrator in or out."""
