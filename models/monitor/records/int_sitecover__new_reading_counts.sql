-- A row a name, unit and reason for which readings count for no new stay.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("readings") is not none, tags=["sitecover_monitor"]) }}
{{ sitecover.reading_counts(sitecover.records(["readings", "reading_names", "follow_up", "dated_sites"], is_new=true)) }}
