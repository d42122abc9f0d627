-- A row a check on the records. An error here stops the build before the stays are put together.
{{ config(enabled=sitecover.is_studying() and sitecover.has_records()) }}
{{ sitecover.record_checks(
    sitecover.records(["events", "matched_events", "follow_up", "scores", "risks", "stay_scores", "readings", "reading_counts", "stay_readings", "dated_sites", "visits"])
) }}
