-- A row a check on the input and its subject. An error here stops the build before the cohort.
{{ config(enabled=sitecover.is_studying()) }}
{% set stays = ref("stg_sitecover__input") %}
{% set columns = sitecover.input_columns(stays) %}
{% set checks = sitecover.id_checks(stays, columns.roles) + [
    sitecover.check_private_schema(ref("sitecover__settings")),
    sitecover.check_outcome(stays, columns.roles.outcome, *sitecover.outcome_codes()),
] %}
{% for risk in columns.risks %}
    {% do checks.append(sitecover.check_probability(stays, risk, sitecover.scale_of(risk.name), sitecover.setting("missing_codes"))) %}
{% endfor %}
{% for group in columns.groups %}
    {% set levels %}
    select
        {{ sitecover.finding(
            "group_levels",
            subject=sitecover.literal(group.name),
            n_affected="greatest(count(*) - 100, 0)",
            n_checked="count(*)",
        ) }}
    from (select distinct {{ group.level }} as level from {{ stays }}) as levels
    {% endset %}
    {% do checks.append(levels) %}
{% endfor %}
{% if "admitted_at" in columns.roles %}
    {% set is_needed = sitecover.setting("test_from") is not none %}
    {% do checks.append(sitecover.check_times(
        stays, columns.roles.admitted_at, is_needed, may_be_shifted=sitecover.setting("source") == "mimic_iv" and not is_needed
    )) %}
{% endif %}
{% if "patient_id" in columns.roles and sitecover.setting("patient_ids") == "network" %}
    {# Patients move between sites, but few do, and most who come back return to the same site. #}
    {% set local_ids %}
    with
        patients as (
            select count(*) as n_stays, min(site_id) <> max(site_id) as has_moved
            from
                (
                    select
                        {{ sitecover.as_id(columns.roles.patient_id) }} as patient_id,
                        {{ sitecover.as_id(columns.roles.site) }} as site_id
                    from {{ stays }}
                ) as ids
            where patient_id is not null
            group by patient_id
        ),
        counts as (
            select
                count(*) as n,
                {{ sitecover.tally(1, "n_stays > 1") }} as n_back,
                {{ sitecover.tally(1, "has_moved") }} as n_moved
            from patients
        )
    select
        {{ sitecover.finding(
            "local_patient_ids",
            subject=sitecover.literal(columns.roles.patient_id.name),
            n_affected="case when n_moved >= 20 and (n_moved >= 0.25 * n or (n_moved >= 0.02 * n and n_moved >= 0.9 * n_back)) then n_moved end",
            n_checked="n",
        ) }}
    from counts
    {% endset %}
    {% do checks.append(local_ids) %}
{% endif %}
{{ sitecover.union_checks(checks) }}
