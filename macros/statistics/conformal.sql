{# ceil((n + 1)(1 - alpha)), in decimals: in floating point it is one too high at n = 149, alpha = 0.18.
   With weighted scores, n is their total weight and `own_weight` is the test stay's. #}
{% macro conformal_rank(n, alpha, own_weight=1) %}
    {{ return(
        "ceil(cast((" ~ n ~ ") + (" ~ own_weight ~ ") as decimal(26, 0)) * (1 - cast(" ~ alpha ~ " as decimal(10, 9))))"
    ) }}
{% endmacro %}

{# The probability whose odds are `factor` times those of `risk`. Each operation is monotone, so rounding can merge two
   risks but never swap them. #}
{% macro shift_odds(risk, factor) %}
    case
        when {{ factor }} = 1 or {{ factor }} * {{ risk }} = 0
        then {{ risk }}
        else 1 / (1 + (1 - {{ risk }}) / ({{ factor }} * {{ risk }}))
    end
{% endmacro %}

{# A stratum holds the stays that every SQL rule treats alike. The three states are 1 for missing, else 0. #}
{% macro stratum(selected, random, clinical, risk_half, risk_tercile) %}
    cast(
        {{ selected }}
        + 2 * {{ random }}
        + 4 * {{ clinical }}
        + 8 * ({{ risk_half }} - 1)
        + 16 * ({{ risk_tercile }} - 1) as int
    )
{% endmacro %}

{# A risk's group, from 1, among the columns `cuts`. A tie goes to the higher group. #}
{% macro risk_group(risk, cuts) %}
    (1 {% for cut in cuts %} + cast({{ risk }} >= {{ cut }} as int) {% endfor %})
{% endmacro %}
