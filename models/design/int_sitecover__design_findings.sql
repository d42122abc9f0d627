-- A row a check on the cohort and its roles. An error here stops the build before anything is fitted or selected.
{{ config(enabled=sitecover.is_studying()) }}
{% set roles, is_training = ref("sitecover__site_roles"), sitecover.setting("predictors") | length > 0 %}
{% set given = ref("stg_sitecover__roles") if sitecover.setting("roles") else none %}

{% set empty_cohort %}
    select
        {{ sitecover.finding(
            "empty_cohort",
            subject="'cohort'",
            n_affected="cast(min(n_stays) = 0 as int)",
            n_checked=1,
            detail=sitecover.first_names("case when n_removed > 0 then concat('left out: ', step) end"),
        ) }}
    from {{ ref("sitecover__cohort_flow") }}
{% endset %}
{% set checks = [
    empty_cohort,
    sitecover.check_one_outcome(ref("sitecover__sites")),
    sitecover.check_left_out(ref("sitecover__cohort_flow")),
    sitecover.check_lost_sites(ref("int_sitecover__exclusions")),
    sitecover.check_left_out_differ(ref("int_sitecover__exclusions")),
    sitecover.check_cost_of_scores(ref("int_sitecover__unscored")),
    sitecover.check_unscored_events(ref("int_sitecover__unscored")),
    sitecover.check_empty_roles(roles, (["train"] if is_training else []) + ["select", "calibrate", "test"], given),
] %}

{% if given %}
    {% set unmatched_sites %}
        select
            {{ sitecover.finding(
                "unmatched_site",
                subject="'site roles'",
                n_affected=sitecover.tally(1, "n is null or is_given is null"),
                n_checked="count(*)",
                detail=sitecover.first_names("case when n is null or is_given is null then site_id end"),
            ) }}
        from {{ ref("sitecover__sites") }}
        full join (select distinct site_id, true as is_given from {{ given }}) as given using (site_id)
    {% endset %}
    {% set no_roles %}
        select {{ sitecover.finding(
            "no_roles",
            subject="'sitecover_roles'",
            n_affected="cast(count(*) = 0 as int)",
            n_checked=1,
        ) }}
        from {{ given }}
    {% endset %}
    {% do checks.extend([sitecover.check_site_roles(given), sitecover.check_role_names(given), unmatched_sites, no_roles]) %}
{% endif %}

{% if sitecover.setting("test_from") %} {% do checks.append(sitecover.check_untested_sites(roles)) %} {% endif %}
{% if is_training %} {% do checks.extend(sitecover.training_checks()) %} {% endif %}

{{ sitecover.union_checks(checks) }}
