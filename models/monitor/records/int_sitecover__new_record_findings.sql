-- A row a check on the records. An error here stops the build before the new stays are put together.
{{ config(enabled=sitecover.is_applying() and sitecover.has_records(), tags=["sitecover_monitor"]) }}
{{ sitecover.record_checks(
    sitecover.records(["events", "matched_events", "follow_up", "scores", "risks", "stay_scores", "readings", "reading_counts", "stay_readings", "dated_sites", "visits"], is_new=true)
) }}
