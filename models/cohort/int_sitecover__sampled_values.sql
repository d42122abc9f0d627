-- A row a column, site and value, in a seeded sample of about 10,000 input stays. The columns are the predictors,
-- and any excluded one that is named like a stay's id.
{{ config(enabled=sitecover.is_studying()) }}
{% set counted = [] %}
{% for column in sitecover.sampled_columns(sitecover.input_columns(ref("stg_sitecover__input"))) %}
    {% do counted.append(dict(column, sql=column.alias)) %}
{% endfor %}
with sampled as (select * from {{ ref("int_sitecover__sampled_stays") }} where draw < 10000)
select *
from ({{ sitecover.site_value_counts("sampled", counted, "outcome", "site_id") }}) as counts
