-- A seeded sample of the input: a fiftieth of the stays, and about 10,000 at the least. Those with a draw under 10,000
-- are a sample of that size.
{{ config(enabled=sitecover.is_studying()) }}
select
    site_id,
    outcome,
    exclusion is null as is_kept,
    {% for column in sitecover.sampled_columns(sitecover.input_columns(ref("stg_sitecover__input"))) %}
        {{ sitecover.array_item("sampled_" ~ column.array, column.place) }} as {{ column.alias }},
    {% endfor %}
    sample_draw as draw
from {{ ref("int_sitecover__screening") }}
where sample_draw is not null
