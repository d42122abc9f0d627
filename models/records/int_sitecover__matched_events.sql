-- A row an event and stay that it may belong to, with the reason, if any, for which it does not count.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("events") is not none) }}
{{ sitecover.matched_events(ref("stg_sitecover__events"), ref("stg_sitecover__given_stays"), is_new=false) }}
