{# Reading what the `sets` macro gives, joined to int_sitecover__keys. #}
{% macro includes(label, bit="rule_bit") %}
    {{ return("((rules_with_" ~ label ~ " & " ~ bit ~ ") <> 0)") }}
{% endmacro %}

{% macro covering_rules() %} {{ return("case outcome when 1 then rules_with_1 else rules_with_0 end") }} {% endmacro %}

{% macro is_covered() %} {{ return("((" ~ sitecover.covering_rules() ~ " & rule_bit) <> 0)") }} {% endmacro %}

{# Aggregates over int_sitecover__set_counts. A rate of no stays is null. #}
{% macro coverage_columns() %}
    {{ sitecover.tally("n") }} as n,
    {{ sitecover.tally("n", "outcome = 1") }} as n_events,
    {{ sitecover.tally("n_covered") }} as n_covered,
    {{ sitecover.ratio("sum(n_covered)", "sum(n)") }} as coverage,
    {% for label in [0, 1] %}
        {{ sitecover.ratio(sitecover.tally("n_covered", "outcome = " ~ label), sitecover.tally("n", "outcome = " ~ label)) }}
        as coverage_{{ label }},
    {% endfor %}
    -- max(0, 1 - (1 - C) / mortality): death coverage if every miss were a death.
    case
        when sum(outcome * n) > 0 then greatest(0, 1 - {{ sitecover.ratio("sum(n - n_covered)", "sum(outcome * n)") }})
    end as coverage_1_bound,
    {{ sitecover.ratio("sum(n_only_0 + n_only_1 + 2 * n_both)", "sum(n)") }} as set_size
{% endmacro %}

{# Aggregates over groups with a signed `error`: the largest deviation, shortfall U and excess O. #}
{% macro gap_columns(prefix) %}
    max(abs(error)) as {{ prefix }}_gap,
    max(case when error < 0 then - error when error >= 0 then 0 end) as {{ prefix }}_shortfall,
    max(case when error > 0 then error when error <= 0 then 0 end) as {{ prefix }}_excess
{% endmacro %}

{# A set, for people. One with both outcomes, or neither, is the middle tier. #}
{% macro tier(includes_0, includes_1) %}
    case
        when {{ includes_0 }} = {{ includes_1 }}
        then 'middle'
        when {{ includes_0 }}
        then 'low'
        when {{ includes_1 }}
        then 'high'
    end
{% endmacro %}
