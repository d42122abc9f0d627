{# An end of the 95% Wilson interval: `side` is -1 for the lower and 1 for the upper. #}
{% macro wilson(rate, n, side) %}
    {% set z = sitecover.double(1.959963984540054) %}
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
   deviance, taken one stay nearer the target, bounds the binomial tail at every n (Zubkov and Serov, 2013).
   `n_effective` stands in for n where the rate carries further noise. #}
{% macro is_below(rate, n, target, level, n_effective=none) %}
    {% set nearer = "(" ~ rate ~ ") + 1 / (" ~ n ~ ")" %}
    case
        when {{ n }} > 0 and ({{ target }}) > 0 and ({{ target }}) < 1
        then
            {{ nearer }} < ({{ target }})
            and 2 * ({{ n_effective or n }}) * {{ sitecover.divergence(nearer, target) }}
            > pow({{ sitecover.normal_quantile(level) }}, 2)
        else false
    end
{% endmacro %}

{% macro is_above(rate, n, target, level, n_effective=none) %}
    {{ sitecover.is_below("1 - (" ~ rate ~ ")", n, "1 - (" ~ target ~ ")", level, n_effective) }}
{% endmacro %}

{# Two-sided at 5% over `n_tests` tests. A threshold from n_calibration stays is itself noisy, and that variance is
   added. A site is `too_few` when the evidence is not decisive and either sample expects under five misses. #}
{% macro verdict(coverage, n, alpha, n_tests, n_calibration=none) %}
    {% set level = "0.025e0 / " ~ n_tests %}
    {% set n_effective = "1 / (1 / " ~ n ~ " + 1 / (" ~ n_calibration ~ " + 2))" if n_calibration else none %}
    case
        when {{ sitecover.is_below(coverage, n, "1 - " ~ alpha, level, n_effective) }}
        then 'under'
        when least({{ n }}, {{ n_calibration or n }}) * {{ alpha }} < 5 - 1e-9
        then 'too_few'
        when {{ sitecover.is_above(coverage, n, "1 - " ~ alpha, level, n_effective) }}
        then 'over'
        else 'consistent'
    end
{% endmacro %}
