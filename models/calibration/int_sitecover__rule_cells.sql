-- A row an assignment, SQL rule, group, risk band and candidate label (`outcome`): the cell that holds them.
{{ config(enabled=sitecover.is_studying()) }}
{% set rules = [["''", "''", false, false, false]] %}
{% for rule in sitecover.sql_rules() %}
    {% do rules.append([
        "'" ~ rule.name ~ "'", "'" ~ rule.groups ~ "'", "risk_half" in rule.by, "risk_tercile" in rule.by, "label" in rule.by,
    ]) %}
{% endfor %}
with
    parts as (
        select
            *,
            nullif(
                concat_ws(
                    ', ',
                    case when is_by_half then 'risk ' || risk_half end,
                    case when is_by_tercile then 'risk ' || risk_tercile end,
                    case when is_by_label then 'label ' || outcome end
                ),
                ''
            ) as part_name
        from {{ sitecover.rows(rules, ["rule", "family", "is_by_half", "is_by_tercile", "is_by_label"], "rules") }}
        cross join {{ sitecover.risk_bands() }}
        cross join {{ sitecover.numbers(0, 1, "outcome") }}
    )
select
    assignment,
    rule,
    family,
    bit_index,
    bit,
    column_name,
    is_measurement,
    level,
    place,
    risk_band,
    cast(outcome as int) as outcome,
    part_name,
    group_name,
    coalesce(part_name || ', ' || group_name, part_name, group_name, 'all') as cell
from parts
inner join {{ ref("int_sitecover__groups") }} using (family)
