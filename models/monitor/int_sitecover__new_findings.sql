-- A row a check on the new stays. An error here stops the build before any set is made.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set columns, stays = sitecover.new_columns(), ref("stg_sitecover__new_input") %}
{% set checks = sitecover.id_checks(stays, columns.roles) + [
    sitecover.check_outcome(stays, columns.roles.outcome, sitecover.setting("event"), sitecover.setting("non_event"), may_lack_events=true),
] %}
{% for risk in columns.calibrators | map(attribute="risk") | select | unique(attribute="name") %}
    {% do checks.append(sitecover.check_probability(stays, risk)) %}
{% endfor %}
{% if not sitecover.is_studying() %} {% do checks.append(sitecover.check_private_schema()) %} {% endif %}
{% set sites %}
    (
        select {{ sitecover.as_id(columns.roles.site) }} as id from {{ stays }}
        union
        select site_id as id from {{ sitecover.stored_rows("part in ('missingness', 'stay') and " ~ sitecover.is_applied()) }} as studied
    ) as ids
{% endset %}
{% do checks.append(sitecover.check_alike_ids(sites, sitecover.literal(columns.roles.site.name), is_named=true)) %}
{% for role in ["admitted_at", "outcome_at"] if role in columns.roles %}
    {% do checks.append(sitecover.check_times(stays, columns.roles[role])) %}
{% endfor %}
{% if sitecover.setting("local_recalibration") and "outcome_at" in columns.roles %}
    {% set known = columns.roles.outcome_at %}
    {% set undated %}
        select
            {{ sitecover.finding(
                "times", "error", sitecover.literal(known.name ~ " of known outcomes"), "count(*) - count(" ~ known.sql ~ ")", "count(*)", "stays",
                "have an outcome but no time for it. Local thresholds would leave them out, and be biased.",
            ) }}
        from {{ stays }}
        where {{ sitecover.new_outcome(columns.roles) }} is not null
    {% endset %}
    {% do checks.append(undated) %}
{% endif %}
{% for calibrator in columns.calibrators if calibrator.frozen.get("patient_id") and "patient_id" not in columns.roles %}
    {% if loop.first %}
        {% do checks.append("select " ~ sitecover.finding(
            "unmonitored", "warn", sitecover.literal(calibrator.frozen.patient_id), 1, 1, "patient ids",
            "are not in the new stays, or not named in sitecover_patient_id, so the calibrator's own patients cannot be left out.",
        )) %}
    {% endif %}
{% endfor %}
{% for calibrator in columns.calibrators
    if calibrator.frozen.get("outcome_names", ["survival", "death"]) not in [["survival", "death"], sitecover.setting("outcome_names")] %}
    {% do checks.append("select " ~ sitecover.finding(
        "unmonitored", "warn", sitecover.literal(calibrator.title), 1, 1, "calibrators",
        "were frozen with other words for the outcomes. Set sitecover_outcome_names to them, or the sets are misnamed.",
        sitecover.literal(calibrator.frozen.outcome_names | join(", ")),
    )) %}
{% endfor %}
{{ sitecover.union_checks(checks) }}
