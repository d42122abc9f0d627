-- A row a check on the predictors and sites, and its subject. Values are checked on a sample of about 10,000 stays.
{{ config(enabled=sitecover.is_studying()) }}
{% set input, sampled = ref("stg_sitecover__input"), ref("int_sitecover__sampled_values") %}
{% set columns = sitecover.input_columns(input) %}
{% set taken, numbers = columns.roles.values() | map(attribute="name") | list, columns.features | selectattr("type", "eq", "number") | list %}
{% set sites = "(select distinct site_id from " ~ ref("int_sitecover__exclusions") ~ " where site_id is not null) as sites" %}
{% set doubted = sitecover.maybe_constant(input, columns.roles.site, numbers, ref("int_sitecover__sampled_stays"), sites) %}
{% set others = sitecover.describe(input).values() | rejectattr("name", "in", taken) | list %}
{% set unused %}
    select
        {{ sitecover.finding(
            "unused_column",
            subject="'predictors'",
            n_affected=columns.unused | length,
            n_checked=columns.unused | length + columns.features | length,
            detail=sitecover.literal(columns.unused[:5] | map(attribute="name") | join(", ")),
        ) }}
{% endset %}

{% set ids = ["''"] %}
{% for column in sitecover.named_like_ids(others, "stay") + sitecover.named_like_ids(others, "patient") %}
    {% do ids.append(sitecover.literal(column.name)) %}
{% endfor %}
{% set leaks %}
    select *
    from ({{ sitecover.check_leaks("all_counts") }}) as leaks
    where case code when 'copied_rows' then {{ not columns.roles.patient_id }} else subject in (select column_name from predictors) end
{% endset %}
with
    predictors as (select column_name, is_measurement from {{ ref("sitecover__columns") }}),
    all_counts as ({{ sitecover.value_counts(sampled) }}),
    value_counts as (select * from all_counts inner join predictors using (column_name)),
    measurements as (
        select *
        from {{ sampled }}
        inner join predictors using (column_name)
        where is_measurement and column_name not in ({{ ids | join(", ") }})
    )
    {{ sitecover.union_checks([
    sitecover.check_sentinels("value_counts"),
    sitecover.check_constant_at_site(input, columns.roles.site, numbers, doubted, "value_counts"),
    sitecover.check_scale_at_site("measurements"),
    leaks,
    sitecover.check_id_like("value_counts"),
    sitecover.check_numbers_as_text("value_counts"),
    sitecover.check_never_recorded(ref("sitecover__missingness_by_site")),
    sitecover.check_no_deaths(ref("sitecover__sites")),
    sitecover.check_alike_ids("(select site_id as id from " ~ ref("sitecover__sites") ~ ") as ids", sitecover.literal(columns.roles.site.name), is_named=true),
    unused,
] + ([] if columns.roles.patient_id else [sitecover.check_patient_ids(input, others, "value_counts")])) }}
