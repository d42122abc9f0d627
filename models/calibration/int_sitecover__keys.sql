-- A row a key that was calibrated, with its rule's bit in int_sitecover__sets.
{{ config(enabled=sitecover.is_studying()) }}
select distinct
    {{ sitecover.key() }},
    cast(
        case
            rule
            {% for name, rule in sitecover.active_rules().items() %} when '{{ name }}' then {{ rule.bit }} {% endfor %}
        end as bigint
    ) as rule_bit
from {{ ref("sitecover__thresholds") }}
