-- A row a stay that has readings, with <name>_min and <name>_max.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("readings") is not none) }}
{{ sitecover.stay_readings(sitecover.records(["readings", "reading_names", "reading_counts", "follow_up", "dated_sites"])) }}
