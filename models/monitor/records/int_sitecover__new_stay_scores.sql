-- A row a new stay and reason for which its scores do not count. The row with no reason has its chosen score.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("scored_at") is not none, tags=["sitecover_monitor"]) }}
{% set stays = ref("stg_sitecover__given_new_stays") %}
{% set log = sitecover.score_columns(
    ref("stg_sitecover__scores") if sitecover.setting("scores") else stays, sitecover.applied_risks(ref("int_sitecover__applied_rows")), sitecover.key_columns(stays)
) %}
{{ sitecover.stay_scores(log, ref("int_sitecover__new_follow_up"), is_new=true) }}
