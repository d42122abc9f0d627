-- A row a stay and reason for which its scores do not count. The row with no reason has its chosen score.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("scored_at") is not none) }}
{% set stays = ref("stg_sitecover__given_stays") %}
{% set log = sitecover.score_columns(
    ref("stg_sitecover__scores") if sitecover.setting("scores") else stays, sitecover.setting("risk_columns"), sitecover.key_columns(stays)
) %}
{{ sitecover.stay_scores(log, ref("int_sitecover__follow_up"), is_new=false) }}
