-- A row a check on the predictors and sites, and its subject. Values are checked on a sample of about 10,000 stays.
{{ config(enabled=sitecover.is_studying()) }}
{% set columns, features = sitecover.input_columns(ref("stg_sitecover__input")), [] %}
{% set codes, sampled = sitecover.setting("missing_codes"), ref("int_sitecover__sampled_values") %}
{% for feature in columns.features %}
    {% do features.append(dict(feature, raw=feature.sql, sql=sitecover.as_feature(feature, codes), has_codes=sitecover.codes_of(feature, codes))) %}
{% endfor %}
{% set input, taken = ref("stg_sitecover__input"), columns.roles.values() | map(attribute="name") | list %}
{% set others = sitecover.describe(input).values() | rejectattr("name", "in", taken) | list %}
{% set unused %}
    select
        {{ sitecover.finding(
            "unused_column",
            subject="'predictors'",
            n_affected=columns.unused | length,
            n_checked=columns.unused | length + features | length,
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
    sitecover.check_constant_at_site(input, columns.roles.site, features, "value_counts"),
    sitecover.check_scale_at_site("measurements"),
    leaks,
    sitecover.check_id_like("value_counts"),
    sitecover.check_numbers_as_text("value_counts"),
    sitecover.check_never_recorded(ref("sitecover__missingness_by_site")),
    sitecover.check_no_deaths(ref("sitecover__sites")),
    sitecover.check_alike_ids("(select site_id as id from " ~ ref("sitecover__sites") ~ ") as ids", sitecover.literal(columns.roles.site.name), is_named=true),
    unused,
] + ([] if columns.roles.patient_id else [sitecover.check_patient_ids(input, others, "value_counts")])) }}
