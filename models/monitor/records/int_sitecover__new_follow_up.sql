-- A row a new stay: its outcome, and the times that limit its records.
{{ config(enabled=sitecover.is_applying() and sitecover.has_records(), tags=["sitecover_monitor"]) }}
{{ sitecover.follow_up(sitecover.records(["events", "matched_events"], is_new=true)) }}
