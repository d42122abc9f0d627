"""Cut-offs for hospitals that send counts in place of rows (docs/network.md). No file or database is read here."""
