-- A row a level of a patient group, with its bit in the mask. The level of a missing value is ''.
{{ config(enabled=sitecover.is_studying()) }}
{% do sitecover.stop_on_errors(ref("int_sitecover__input_findings")) %}
{% set stays = ref("stg_sitecover__stays") %}
with
    levels as (
        select 0 as column_number, '' as group_column, '' as level, 0 as band
        where false
        {% for group in sitecover.input_columns(ref("stg_sitecover__input")).groups %}
            union all
            select
                {{ loop.index }} as column_number,
                {{ sitecover.literal(group.name) }} as group_column,
                level,
                case
                    level
                    when ''
                    then {{ group.bands | length + 1 }}
                    {% for band in group.bands %} when '{{ band }}' then {{ loop.index }} {% endfor %}
                    else 0
                end as band
            from (select distinct level_{{ loop.index }} as level from {{ stays }}) as found
        {% endfor %}
    )
select
    column_number,
    group_column,
    level,
    cast(
        {{ sitecover.n_features(ref("stg_sitecover__stays")) }}
        + row_number() over (order by column_number, band, {{ sitecover.in_byte_order("level") }}) as int
    ) as bit_index
from levels
