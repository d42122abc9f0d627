-- A row a stay: its outcome, and the times that limit its records.
{{ config(enabled=sitecover.is_studying() and sitecover.has_records()) }}
{{ sitecover.follow_up(sitecover.records(["events", "matched_events"])) }}
