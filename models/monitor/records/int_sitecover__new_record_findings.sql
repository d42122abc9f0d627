-- A row a check on the records. An error here stops the build before the new stays are put together.
{{ config(enabled=sitecover.is_applying() and sitecover.has_records(), tags=["sitecover_monitor"]) }}
{% set is_given = sitecover.setting %}
{% set records = {
    "is_new": true,
    "follow_up": ref("int_sitecover__new_follow_up"),
    "events": is_given("events") and ref("stg_sitecover__events"),
    "matched_events": is_given("events") and ref("int_sitecover__new_matched_events"),
    "scores": is_given("scored_at") and ref("stg_sitecover__scores" if is_given("scores") else "stg_sitecover__given_new_stays"),
    "stay_scores": is_given("scored_at") and ref("int_sitecover__new_stay_scores"),
    "readings": is_given("readings") and ref("stg_sitecover__readings"),
    "reading_counts": is_given("readings") and ref("int_sitecover__new_reading_counts"),
    "stay_readings": is_given("readings") and ref("int_sitecover__new_stay_readings"),
} if sitecover.has_records() else {} %}
{% set checks = sitecover.record_checks(ref("stg_sitecover__given_new_stays"), records, sitecover.applied_risks(ref("int_sitecover__applied_rows"))) %}
{{ sitecover.union_checks(checks) }}
