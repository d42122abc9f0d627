"""Running dbt for `sitecover run`: the project it writes, the process that builds it, and the folder of results."""
