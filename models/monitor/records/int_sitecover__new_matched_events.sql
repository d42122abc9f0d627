-- A row an event and new stay that it may belong to, with the reason, if any, for which it does not count.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("events") is not none, tags=["sitecover_monitor"]) }}
{{ sitecover.matched_events(ref("stg_sitecover__events"), ref("stg_sitecover__given_new_stays"), is_new=true) }}
