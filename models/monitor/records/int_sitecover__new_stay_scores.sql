-- A row a new stay and reason for which its scores do not count. The row with no reason has its chosen score.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("scored_at") is not none, tags=["sitecover_monitor"]) }}
{{ sitecover.stay_scores(sitecover.records(["scores", "risks", "follow_up", "dated_sites"], is_new=true)) }}
