"""Cut-offs for hospitals that send counts in place of rows (docs/guides/network.md). This is the arithmetic alone."""
