-- A row a spelling of a reading's name. Spellings that differ in case or outer spaces are one name.
{{ config(enabled=sitecover.is_configured() and sitecover.setting("readings") is not none, tags=["sitecover_monitor"]) }}
{% set table = sitecover.reading_columns(ref("stg_sitecover__readings")) %}
with
    spellings as (
        select {{ sitecover.to_text(table.name.sql) }} as written, count(*) as n
        from {{ ref("stg_sitecover__readings") }}
        group by 1
    ),
    plain as (select *, lower(trim(written)) as plain_name from spellings where trim(written) <> '')
select
    written,
    cast(dense_rank() over (order by {{ sitecover.in_byte_order("plain_name") }}) as int) as name_number,
    first_value(trim(written)) over (
        partition by plain_name order by n desc, {{ sitecover.in_byte_order("written") }}
    ) as name
from plain
