-- A row an assignment, SQL rule, stratum and candidate label (`outcome`): the calibration cell that it falls in.
{% set rules = sitecover.active_rules() %}
with
    cells as (
        {% for name, rule in sitecover.rules().items() if rule.cell %}
            select
                assignment,
                '{{ name }}' as rule,
                stratum,
                outcome,
                {{ rule.cell }} as cell,
                {{ not rule.thresholds }} as is_mondrian
            from {{ ref("int_sitecover__strata") }}
            where {{ name in rules }}
            {% if not loop.last %}
                union all
            {% endif %}
        {% endfor %}
    )
select *
from cells
where cell is not null
