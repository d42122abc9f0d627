"""What the Python models call: predictors, learned rules, bootstraps and cohorts. It knows nothing of the command."""
