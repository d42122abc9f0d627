-- A row a check on the predictors and sites, and its subject. Values are checked on a sample of about 10,000 stays.
{{ config(enabled=sitecover.is_studying()) }}
{% set columns, features = sitecover.input_columns(), [] %}
{% set codes, outcome = sitecover.setting("missing_codes"), sitecover.outcome_of(columns.roles.outcome) %}
{% for feature in columns.features %}
    {% do features.append(dict(feature, raw=feature.sql, sql=sitecover.as_feature(feature, codes), has_codes=sitecover.codes_of(feature, codes))) %}
{% endfor %}
{# The sample is drawn from the input, with a constant size, so that only its rows are cast. #}
{% set size = "select greatest(max(n_stays), 1) from " ~ ref("sitecover__cohort_flow") %}
{% set n_input = run_query(size)[0][0] if sitecover.is_running() else 1 %}
{% set input, taken = ref("stg_sitecover__input"), columns.roles.values() | map(attribute="name") | list %}
{% set others = sitecover.describe(input).values() | rejectattr("name", "in", taken) | list %}
{% set unused %}
    select
        {{ sitecover.finding(
            "unused_column", "warn", "'predictors'", columns.unused | length, columns.unused | length + features | length, "columns",
            "are neither numbers nor text, and are not used. Cast them, or list them in sitecover_exclude.",
            sitecover.literal(columns.unused[:5] | map(attribute="name") | join(", ")),
        ) }}
{% endset %}

with
    sampled as (
        select *
        from {{ input }}
        where {{ sitecover.draw("sample", [sitecover.as_id(columns.roles.stay_id)]) }} % {{ n_input }} < 10000
    ),
    value_counts as ({{ sitecover.value_counts("sampled", features, outcome) }})
    {{ sitecover.union_checks([
    sitecover.check_sentinels("value_counts"),
    sitecover.check_constant_at_site(input, columns.roles.site, features, "value_counts"),
    sitecover.check_leaks("value_counts"),
    sitecover.check_id_like("value_counts"),
    sitecover.check_numbers_as_text("value_counts"),
    sitecover.check_never_recorded(ref("sitecover__missingness_by_site")),
    sitecover.check_no_deaths(ref("sitecover__sites")),
    sitecover.check_alike_ids("(select site_id as id from " ~ ref("sitecover__sites") ~ ") as ids", sitecover.literal(columns.roles.site.name), is_named=true),
    unused,
] + ([] if columns.roles.patient_id else [sitecover.check_patient_ids(input, others, "value_counts")])) }}
