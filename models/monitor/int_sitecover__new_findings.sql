-- A row a check on the new stays. An error here stops the build before any set is made.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set stays = ref("stg_sitecover__new_input") %}
{% set columns = sitecover.new_columns(stays, ref("int_sitecover__applied_rows"), ref("int_sitecover__applied_cells")) %}
{% set checks = sitecover.id_checks(stays, columns.roles) + [
    sitecover.check_outcome(stays, columns.roles.outcome, *sitecover.outcome_codes(), may_lack_events=true),
] %}
{% for calibrator in columns.calibrators | selectattr("risk") %}
    {% set check = sitecover.check_probability(stays, calibrator.risk, calibrator.scale, calibrator.frozen.missing_codes) %}
    {% do checks.append(check) if check not in checks %}
{% endfor %}
{% if not sitecover.is_studying() %}
    {% do checks.append(sitecover.check_private_schema(ref("sitecover__settings"))) %}
{% endif %}
{% set sites %}
    (
        select {{ sitecover.as_id(columns.roles.site) }} as id from {{ stays }}
        union
        select site_id as id from {{ ref("int_sitecover__applied_rows") }} where part in ('missingness', 'stay', 'site')
    ) as ids
{% endset %}
{% do checks.append(sitecover.check_alike_ids(sites, sitecover.literal(columns.roles.site.name), is_named=true)) %}
{% for column in [columns.roles.admitted_at, columns.roles.outcome_at] | select | unique(attribute="name") %}
    {% do checks.append(sitecover.check_times(stays, column)) %}
{% endfor %}
{% if sitecover.setting("local_recalibration") and "outcome_at" in columns.roles %}
    {% set known = columns.roles.outcome_at %}
    {# A survivor with no time is still in hospital, unless none has one. #}
    {% set undated %}
        select
            {{ sitecover.finding(
                "undated_outcomes",
                subject=sitecover.literal(known.name ~ " of known outcomes"),
                n_affected=sitecover.tally("n - n_dated", "outcome = 1 or n_dated = 0"),
                n_checked="sum(n)",
            ) }}
        from
            (
                select {{ sitecover.new_outcome(columns.roles) }} as outcome, count(*) as n, count({{ sitecover.as_time(known) }}) as n_dated
                from {{ stays }}
                group by 1
            ) as outcomes
        where outcome is not null
    {% endset %}
    {% do checks.append(undated) %}
{% endif %}
{% for calibrator in columns.calibrators if calibrator.frozen.get("patient_id") and "patient_id" not in columns.roles %}
    {% if loop.first %}
        {% do checks.append("select " ~ sitecover.finding(
            "no_patient_ids",
            subject=sitecover.literal(calibrator.frozen.patient_id),
            n_affected=1,
            n_checked=1,
        )) %}
    {% endif %}
{% endfor %}
{% for calibrator in columns.calibrators
    if calibrator.frozen.get("outcome_names", ["survival", "death"]) not in [["survival", "death"], sitecover.setting("outcome_names")] %}
    {% do checks.append("select " ~ sitecover.finding(
        "other_outcome_names",
        subject=sitecover.literal(calibrator.title),
        n_affected=1,
        n_checked=1,
        detail=sitecover.literal(calibrator.frozen.outcome_names | join(", ")),
    )) %}
{% endfor %}
{% for calibrator in columns.calibrators if calibrator.frozen %}
    {% set added = sitecover.choices_made(dict(sitecover.record_choices(), readings=sitecover.setting("readings"))) | reject("in", sitecover.choices_made(calibrator.frozen)) | list %}
    {% if added %}
        {% do checks.append("select " ~ sitecover.finding(
            "other_records", subject=sitecover.literal(calibrator.title), n_affected=1, n_checked=1, detail=sitecover.literal(added | join(", ")),
        )) %}
    {% endif %}
{% endfor %}
{% for calibrator in columns.calibrators %}
    {% set suffix = " under " ~ calibrator.name ~ " version " ~ calibrator.version if columns.calibrators | length > 1 else "" %}
    {% do checks.append(sitecover.check_new_values(stays, columns.roles, calibrator, suffix)) %}
    {% if calibrator.unread %}
        {% do checks.append("select " ~ sitecover.finding(
            "unread_input",
            subject=sitecover.literal("measurements" ~ suffix),
            n_affected=calibrator.unread | length,
            n_checked=calibrator.unread | length + calibrator.features | length,
            detail=sitecover.literal(calibrator.unread[:5] | join(", ")),
        )) %}
    {% endif %}
{% endfor %}
{{ sitecover.union_checks(checks) }}
