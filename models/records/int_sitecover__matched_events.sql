-- A row an event and stay that it may belong to, with the reason, if any, for which it does not count.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("events") is not none) }}
{{ sitecover.matched_events(sitecover.records(["events"])) }}
