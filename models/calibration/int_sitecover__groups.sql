-- A row an assignment and group in a family that some rule uses. A group is the stays whose mask has `bit` at
-- `bit_index`; at index 0 that is every stay. `place` is the group's in int_sitecover__threshold_arrays.
{{ config(enabled=sitecover.is_studying()) }}
{% set groupings = ref("int_sitecover__groupings") %}
{% set families = ["all"] + sitecover.sql_rules() | map(attribute="groups") | unique | list %}
with
    measurements as (
        {% for family in ["selected", "random", "clinical"] %}
            select assignment, '{{ family }}' as family, {{ family }}_index as column_index
            from {{ groupings }}
            union all
        {% endfor %}
        select assignment, 'panel' as family, column_index
        from {{ ref("sitecover__measurement_candidates") }}
        where is_eligible
    ),
    states as (
        select
            assignment,
            family,
            column_index as bit_index,
            bit,
            column_name,
            true as is_measurement,
            case bit when 1 then 'missing' else 'observed' end as level
        from measurements
        inner join {{ ref("sitecover__columns") }} using (column_index)
        cross join {{ sitecover.numbers(0, 1, "bit") }}
    ),
    levels as (
        select
            assignment,
            'panel' as family,
            bit_index,
            1 as bit,
            group_column as column_name,
            false as is_measurement,
            level
        from {{ ref("int_sitecover__levels") }}
        inner join
            (select distinct bit_index from {{ ref("int_sitecover__fold_levels") }}) as in_cohort using (bit_index)
        cross join {{ groupings }}
        {% if sitecover.setting("adjust_for") is not none %}
            where
                column_number in (
                    0
                    {% for name in sitecover.group_names() %}
                        {{ ", " ~ loop.index if name in sitecover.adjusted_groups() }}
                    {% endfor %}
                )
        {% endif %}
    ),
    parts as (
        select *
        from states
        union all
        select *
        from levels
    ),
    -- An empty panel falls back on one group of everyone.
    wholes as (
        select
            assignment,
            family,
            0 as bit_index,
            0 as bit,
            cast(null as {{ dbt.type_string() }}) as column_name,
            false as is_measurement,
            cast(null as {{ dbt.type_string() }}) as level
        from {{ groupings }}
        cross join (values ('all'), ('panel')) as families(family)
        left join
            (select distinct assignment, family, true as has_parts from parts) as divided using (assignment, family)
        where has_parts is null
    )
select
    assignment,
    family,
    cast(bit_index as int) as bit_index,
    cast(bit as int) as bit,
    column_name,
    is_measurement,
    level,
    case
        when family <> 'panel' or column_name is null
        then level
        when is_measurement
        then column_name || ' ' || level
        when level = ''
        then column_name || ' not recorded'
        else column_name || ' = ' || level
    end as group_name,
    2 * dense_rank() over (partition by family order by case family when 'panel' then bit_index end) - 1 + bit as place
from
    (
        select *
        from parts
        union all
        select *
        from wholes
    ) as all_groups
where family in ('{{ families | join("', '") }}')
