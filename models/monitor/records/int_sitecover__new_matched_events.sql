-- A row an event and new stay that it may belong to, with the reason, if any, for which it does not count.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("events") is not none, tags=["sitecover_monitor"]) }}
{{ sitecover.matched_events(sitecover.records(["events"], is_new=true)) }}
