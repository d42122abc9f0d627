-- A row a stay and reason for which its scores do not count. The row with no reason has its chosen score.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("scored_at") is not none) }}
{{ sitecover.stay_scores(sitecover.records(["scores", "risks", "follow_up", "dated_sites"])) }}
