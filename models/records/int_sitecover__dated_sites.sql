-- A row a site whose scores, or whose readings of one name, have dates in place of times.
{{ config(enabled=sitecover.is_studying() and (sitecover.setting("scored_at") or sitecover.setting("readings")) is not none) }}
{{ sitecover.dated_sites(sitecover.records(["scores", "readings", "reading_names", "follow_up"])) }}
