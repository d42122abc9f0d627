-- A row a stay: its outcome, and the times that limit its records.
{{ config(enabled=sitecover.is_studying() and sitecover.has_records()) }}
{% set events, matched = [ref("stg_sitecover__events"), ref("int_sitecover__matched_events")] if sitecover.setting("events") else [none, none] %}
{{ sitecover.follow_up(ref("stg_sitecover__given_stays"), events, matched, is_new=false) }}
