"""The HTML report and its CSV export. Every figure comes from a mart, through `privacy`."""
