-- A row a check on the records. An error here stops the build before the stays are put together.
{{ config(enabled=sitecover.is_studying() and sitecover.has_records()) }}
{% set checks = sitecover.record_checks(
    sitecover.records(["events", "matched_events", "follow_up", "scores", "risks", "stay_scores", "readings", "reading_counts", "stay_readings"])
) %}

{{ sitecover.union_checks(checks) }}
{% if sitecover.setting("source") == "omop" %}
    {% set visits = ref("stg_sitecover__omop_visits") %}
    union all
    select
        {{ sitecover.finding(
            "other_visits", "'visits'", sitecover.tally(1, "not is_stay"), "count(*)",
            detail="'concepts ' || " ~ sitecover.five_examples("case when not is_stay then concept end"),
        ) }}
    from {{ visits }}
    union all
    {% for code, condition in {"deaths_before_visits": "is_after_death", "deaths_just_after_visits": "is_just_before_death"}.items() %}
        select {{ sitecover.finding(code, "'visits'", sitecover.tally(1, condition), "count(*)") }}
        from {{ visits }}
        where is_stay
        union all
    {% endfor %}
    -- A patient who dies in hospital may have an emergency visit that says so too.
    select
        {{ sitecover.finding(
            "deaths_in_other_visits", "'visits'", sitecover.tally(1, "not is_in_stay"), "count(*)",
            detail="'concepts ' || " ~ sitecover.five_examples("case when not is_in_stay then concept end"),
        ) }}
    from
        (
            select bool_or(is_stay) as is_in_stay, min(concept) as concept
            from {{ visits }}
            where outcome = 1
            group by patient_id
        ) as deaths
{% endif %}
