{% macro decomposition(cells, keys=[], rule="rule", baseline="pooled", site="site_id", group="is_missing", n="n", error="error") %}
    {% set others = keys | reject("equalto", rule) | list %}
    {% set by = (others + [rule, "weighting"]) | join(", ") %}
    {% set is_baseline = rule ~ " = " ~ sitecover.literal(baseline) %}
    with
        gaps as ({{ sitecover.aggregation(cells, others + [rule], site, group, n, error) }}),
        differences as (
            select
                {{ by }},
                {% for gap, name in [["pooled_gap", "pooled"], ["a", "a"], ["d", "d"], ["b", "b"]] %}
                    {{ gap }} - max(case when {{ is_baseline }} then {{ gap }} end) over (
                        partition by {{ (others + ["weighting"]) | join(", ") }}
                    ) as delta_{{ name }}
                    {{ "," if not loop.last }}
                {% endfor %}
            from gaps
        )
    select
        {{ by }},
        delta_pooled,
        delta_a,
        delta_d,
        delta_b,
        delta_a - delta_pooled as weighting_effect,
        delta_d - delta_a as cancellation,
        delta_b - delta_d as switching
    from differences
    where not ({{ is_baseline }}) and delta_b is not null
{% endmacro %}
