-- A row a column, site and value, in a seeded sample of about 10,000 input stays. The columns are the predictors,
-- and any excluded one that is named like a stay's id.
{{ config(enabled=sitecover.is_studying()) }}
{% set columns, input, counted = sitecover.input_columns(ref("stg_sitecover__input")), ref("stg_sitecover__input"), [] %}
{% set ids = sitecover.named_like_ids(columns.excluded, "stay") %}
{% for column in columns.features + ids %}
    {% do counted.append(dict(column, sql=sitecover.as_feature(column, sitecover.setting("missing_codes")))) %}
{% endfor %}
{# The size is a constant, so that only the sample's rows are cast. #}
{% set size = "select greatest(max(n_stays), 1) from " ~ ref("sitecover__cohort_flow") %}
{% set n_input = run_query(size)[0][0] if sitecover.is_running() else 1 %}
with
    sampled as (
        select *
        from {{ input }}
        where {{ sitecover.draw("sample", [sitecover.as_id(columns.roles.stay_id)]) }} % {{ n_input }} < 10000
    )
select *
from
    (
        {{ sitecover.site_value_counts("sampled", counted, sitecover.outcome_of(columns.roles.outcome), sitecover.as_id(columns.roles.site)) }}
    ) as counts
