-- A row an assignment, stratum and candidate label, in the words that rules use. A state is null without its
-- measurement.
select
    assignment,
    {{ sitecover.stratum("selected_bit", "random_bit", "clinical_bit", "half", "tercile") }} as stratum,
    cast(outcome as int) as outcome,
    tercile,
    {% for name, column in [["selected", "state"], ["random", "random_state"], ["clinical", "clinical_state"]] %}
        case when {{ name }}_index is not null then if({{ name }}_bit = 1, 'missing', 'observed') end as {{ column }},
    {% endfor %}
    concat('risk ', half) as risk_half,
    concat('risk ', tercile) as risk_tercile,
    concat('label ', outcome) as label
from {{ ref("int_sitecover__groupings") }}
{% for bit in ["selected_bit", "random_bit", "clinical_bit", "outcome"] %}
    cross join {{ sitecover.numbers(0, 1, bit) }}
{% endfor %}
cross join {{ sitecover.numbers(1, 2, "half") }}
cross join {{ sitecover.numbers(1, 3, "tercile") }}
