-- A row a site whose new stays' scores, or readings of one name, have dates in place of times.
{{ config(enabled=sitecover.is_applying() and (sitecover.setting("scored_at") or sitecover.setting("readings")) is not none, tags=["sitecover_monitor"]) }}
{{ sitecover.dated_sites(sitecover.records(["scores", "readings", "reading_names", "follow_up"], is_new=true)) }}
