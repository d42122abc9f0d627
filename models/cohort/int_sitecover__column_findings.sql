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

{% set coded_points = [] %}
{% for risk in columns.risks if sitecover.scale_of(risk.name).is_fitted %}
    {% set counts = "(select " ~ sitecover.literal(risk.name) ~ " as column_name, score_" ~ (columns.risks.index(risk) + 1) ~ " as number, count(*) as n from "
        ~ ref("stg_sitecover__stays") ~ " group by 2) as scores" %}
    {% do coded_points.append(sitecover.check_sentinels(counts)) %}
{% endfor %}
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
    ),
    numbers_as_text as (
        {% set n_numeric = sitecover.tally("n", sitecover.as_number({"sql": "word", "type": "text"}) ~ " is not null") %}
        select
            {{ sitecover.finding(
            "numbers_as_text",
            subject="column_name",
            n_affected="case when count(*) > 20 and " ~ n_numeric ~ " > 0.8 * sum(n) then " ~ n_numeric ~ " end",
            n_checked="sum(n)",
        ) }}
        from value_counts
        where word is not null
        group by column_name
    ),
    -- A measurement whose geometric mean at a site is twice the middle site's or half of it, and also three times the
    -- usual spread within a site away from it.
    scale_at_site as (
        {% set total = sitecover.total %}
        with
            sites as (
                select
                    column_name,
                    site_id,
                    sum(n) as n,
                    {{ total("n * ln(number)") }} / sum(n) as centre,
                    {{ total("n * ln(number) * ln(number)") }} / sum(n) as mean_square
                from measurements
                where number > 0 and site_id is not null
                group by column_name, site_id
                having sum(n) >= 8
            ),
            ranked as (
                select
                    *,
                    row_number() over (partition by column_name order by centre, n) as place,
                    count(*) over (partition by column_name) as n_sites
                from sites
            ),
            usual as (
                select
                    column_name,
                    max(case when 2 * place in (n_sites, n_sites + 1) then centre end) as usual_centre,
                    sqrt(greatest({{ total("n * (mean_square - centre * centre)") }} / sum(n), 0)) as spread
                from ranked
                group by column_name
            ),
            judged as (
                select
                    *,
                    spread > 1e-6 and abs(centre - usual_centre) > greatest(ln(2e0), 3 * spread) as is_far,
                    cast(exp(least(abs(centre - usual_centre), 30)) as decimal(18, 1)) as factor
                from sites
                inner join usual using (column_name)
            )
        select
            {{ sitecover.finding(
            "scale_at_site",
            subject="column_name",
            n_affected=sitecover.tally(1, "is_far"),
            n_checked="count(*)",
            detail=sitecover.five_examples(
                "case when is_far then site_id || ' is ' || " ~ sitecover.to_text("factor")
                ~ " || case when centre > usual_centre then ' times as high' else ' times as low' end end"
            ),
        ) }}
        from judged
        group by column_name
    )
    {{ sitecover.union_checks(coded_points + [
    sitecover.check_sentinels("value_counts"),
    sitecover.check_constant_at_site(input, columns.roles.site, numbers, doubted, "value_counts"),
    "select * from scale_at_site",
    leaks,
    sitecover.check_id_like("value_counts"),
    "select * from numbers_as_text",
    sitecover.check_never_recorded(ref("sitecover__missingness_by_site")),
    sitecover.check_no_deaths(ref("sitecover__sites")),
    sitecover.check_alike_ids("(select site_id as id from " ~ ref("sitecover__sites") ~ ") as ids", sitecover.literal(columns.roles.site.name), is_named=true),
    unused,
] + ([] if columns.roles.patient_id else [sitecover.check_patient_ids(input, others, "value_counts")])) }}
