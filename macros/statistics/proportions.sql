{# An end of the Wilson interval, by default at 95%: `side` is -1 for the lower and 1 for the upper. #}
{% macro wilson(rate, n, side, z=1.959963984540054) %}
    {% set z = sitecover.double(z) %}
    case
        when {{ rate }} is not null
        then
            least(
                1,
                greatest(
                    0,
                    (
                        {{ n }} * {{ rate }}
                        + pow({{ z }}, 2) / 2
                        + ({{ side }}) * {{ z }} * sqrt({{ n }} * {{ rate }} * (1 - {{ rate }}) + pow({{ z }}, 2) / 4)
                    )
                    / ({{ n }} + pow({{ z }}, 2))
                )
            )
    end
{% endmacro %}

{# The Kullback-Leibler divergence between two rates; `reference` is strictly between 0 and 1. #}
{% macro divergence(rate, reference) %}
    (
        case when ({{ rate }}) > 0 then ({{ rate }}) * ln(({{ rate }}) / ({{ reference }})) else 0 end + case
            when ({{ rate }}) < 1 then (1 - ({{ rate }})) * ln((1 - ({{ rate }})) / (1 - ({{ reference }}))) else 0
        end
    )
{% endmacro %}

{# The z with `tail` <= 0.5 above it, rounded up: Abramowitz and Stegun 26.2.23, plus its largest error. #}
{% macro normal_quantile(tail) %}
    {% set t = "sqrt(-2 * ln(" ~ tail ~ "))" %}
    (
        {{ t }}
        + 0.00045
        - (2.515517 + 0.802853 * {{ t }} + 0.010328 * pow({{ t }}, 2))
        / (1 + 1.432788 * {{ t }} + 0.189269 * pow({{ t }}, 2) + 0.001308 * pow({{ t }}, 3))
    )
{% endmacro %}

{# Whether a rate seen in n stays is below `target` by more than chance allows at the one-sided `level`. The signed root
   deviance, taken one stay nearer the target, bounds the binomial tail at every n (Zubkov and Serov, 2013). #}
{% macro is_below(rate, n, target, level) %}
    {% set nearer = "(" ~ rate ~ ") + " ~ sitecover.ratio(1, n) %}
    case
        when {{ n }} > 0 and ({{ target }}) > 0 and ({{ target }}) < 1
        then
            {{ nearer }} < ({{ target }})
            and 2 * ({{ n }}) * {{ sitecover.divergence(nearer, target) }}
            > pow({{ sitecover.normal_quantile(level) }}, 2)
        else false
    end
{% endmacro %}

{% macro is_above(rate, n, target, level) %}
    {{ sitecover.is_below("1 - (" ~ rate ~ ")", n, "1 - (" ~ target ~ ")", level) }}
{% endmacro %}

{# The point of the chi-squared law that lies `z` standard normal deviations up (Wilson and Hilferty, 1931). #}
{% macro chi_squared(degrees, z) %}
    {% set ninth = sitecover.ratio(2, "9 * (" ~ degrees ~ ")") %}
    (({{ degrees }}) * pow(1 - {{ ninth }} + ({{ z }}) * sqrt({{ ninth }}), 3))
{% endmacro %}

{# Select-list items: n_events over expected_events, with its 95% Poisson interval. #}
{% macro observed_to_expected() %}
    n_events / nullif(expected_events, 0) as observed_to_expected,
    coalesce({{ sitecover.chi_squared("2 * n_events", -1.959964) }}, 0)
    / nullif(2 * expected_events, 0) as observed_to_expected_lower,
    {{ sitecover.chi_squared("2 * n_events + 2", 1.959964) }}
    / nullif(2 * expected_events, 0) as observed_to_expected_upper
{% endmacro %}

{# The normal deviate whose upper tail is the chance of `count` events or more where `mean` are expected (Byar). #}
{% macro poisson_deviate(count, mean) %}
    (
        3
        * sqrt({{ count }})
        * (1 - {{ sitecover.ratio(1, "9 * (" ~ count ~ ")") }} - pow({{ sitecover.ratio(mean, count) }}, 1e0 / 3))
    )
{% endmacro %}

{# Whether k of n and other_k of other_n differ by a quarter or more, and by a two-sided likelihood-ratio test at `level`. #}
{% macro rates_differ(k, n, other_k, other_n, level) %}
    {% set rate, other = sitecover.ratio(k, n), sitecover.ratio(other_k, other_n) %}
    {% set joint = sitecover.ratio(k ~ " + " ~ other_k, n ~ " + " ~ other_n) %}
    case
        when
            least({{ n }}, {{ other_n }}) >= 10
            and greatest({{ rate }}, {{ other }}) > 1.25 * least({{ rate }}, {{ other }})
        then
            2 * (
                {{ n }} * {{ sitecover.divergence(rate, joint) }}
                + {{ other_n }} * {{ sitecover.divergence(other, joint) }}
            )
            > pow({{ sitecover.normal_quantile("(" ~ level ~ ") / 2") }}, 2)
        else false
    end
{% endmacro %}

{# The `rows`, with whether each one's normal deviate `z` is_shown at the one-sided `level`, after Holm's correction among
   those that share `by`. #}
{% macro holm(rows, by, level) %}
    select
        *,
        min(z - {{ sitecover.normal_quantile("holm_level") }}) over (partition by {{ by }} order by z desc)
        > 0 as is_shown
    from
        (
            select
                *,
                {{ level }} / (
                    count(*) over (partition by {{ by }}) + 1 - rank() over (partition by {{ by }} order by z desc)
                ) as holm_level
            from {{ rows }}
        ) as holm_steps
{% endmacro %}

{# The normal deviate of `count` or more of `n`, where `mean` are expected: the bound that `is_below` uses. 0 if that is no excess. #}
{% macro binomial_deviate(count, n, mean) %}
    case
        when {{ count }} - 1 > {{ mean }} and {{ mean }} > 0
        then
            sqrt(
                greatest(
                    2
                    * ({{ n }})
                    * {{ sitecover.divergence("(" ~ count ~ " - 1) / (" ~ n ~ ")", "(" ~ mean ~ ") / (" ~ n ~ ")") }},
                    0
                )
            )
        else 0
    end
{% endmacro %}
