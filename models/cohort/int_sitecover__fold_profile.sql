-- A row a site, fold and feature. Extremes are text, and serve only to tell whether a feature is constant.
{{ config(enabled=sitecover.is_studying()) }}
{% set n_features = sitecover.n_features(ref("stg_sitecover__stays")) %}
select
    site_id,
    fold,
    cast(column_index as int) as column_index,
    n,
    {{ sitecover.array_item("missing_counts", "column_index") }} as n_missing,
    {{ sitecover.array_item("lowest_values", "column_index") }} as lowest,
    {{ sitecover.array_item("highest_values", "column_index") }} as highest
from {{ ref("int_sitecover__folds") }}
cross join {{ sitecover.numbers(1, [n_features, 1] | max, "column_index") }}
where column_index <= {{ n_features }}
