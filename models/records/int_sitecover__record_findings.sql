-- A row a check on the records. An error here stops the build before the stays are put together.
{{ config(enabled=sitecover.is_studying() and sitecover.has_records()) }}
{% set is_given = sitecover.setting %}
{% set records = {
    "is_new": false,
    "follow_up": ref("int_sitecover__follow_up"),
    "events": is_given("events") and ref("stg_sitecover__events"),
    "matched_events": is_given("events") and ref("int_sitecover__matched_events"),
    "scores": is_given("scored_at") and ref("stg_sitecover__scores" if is_given("scores") else "stg_sitecover__given_stays"),
    "stay_scores": is_given("scored_at") and ref("int_sitecover__stay_scores"),
    "readings": is_given("readings") and ref("stg_sitecover__readings"),
    "reading_counts": is_given("readings") and ref("int_sitecover__reading_counts"),
    "stay_readings": is_given("readings") and ref("int_sitecover__stay_readings"),
} if sitecover.has_records() else {} %}
{% set checks = sitecover.record_checks(ref("stg_sitecover__given_stays"), records, sitecover.setting("risk_columns")) %}
{% do checks.append(sitecover.check_omop_visits(ref("stg_sitecover__omop_visits"))) if sitecover.setting("source") == "omop" %}
{{ sitecover.union_checks(checks) }}
