"""`sitecover share` at a hospital, and `sitecover combine` at the coordinator's."""
