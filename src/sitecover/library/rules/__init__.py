"""Rules that are learned. Each takes a `Problem` and gives a `Decision`, or None if it lacks an input."""
