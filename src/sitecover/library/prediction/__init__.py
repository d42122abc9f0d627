"""The mortality predictors: preprocessing, fitting, and fits stored as JSON."""
