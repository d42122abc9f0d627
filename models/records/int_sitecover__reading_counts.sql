-- A row a name, unit and reason for which readings count for no stay.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("readings") is not none) }}
{{ sitecover.reading_counts(sitecover.records(["readings", "reading_names", "follow_up", "dated_sites"])) }}
