"""Frozen calibrators outside dbt: as a file, and as a function."""

from sitecover.calibrators.scoring import Calibrator, PredictionSet

__all__ = ["Calibrator", "PredictionSet"]
