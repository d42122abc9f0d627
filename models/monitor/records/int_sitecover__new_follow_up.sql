-- A row a new stay: its outcome, and the times that limit its records.
{{ config(enabled=sitecover.is_applying() and sitecover.has_records(), tags=["sitecover_monitor"]) }}
{% set events, matched = [ref("stg_sitecover__events"), ref("int_sitecover__new_matched_events")] if sitecover.setting("events") else [none, none] %}
{{ sitecover.follow_up(ref("stg_sitecover__given_new_stays"), events, matched, is_new=true) }}
