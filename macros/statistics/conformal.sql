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

{# The fewest scores that give a finite threshold at `alpha`. #}
{% macro least_sample(alpha) %} {{ return((1 / alpha - 1 - 0.000000001) | round(0, "ceil") | int) }} {% endmacro %}

{# The terciles and the median cut risk into four bands, of which every half and third is made. #}
{% macro risk_band(risk) %}
    {{ sitecover.risk_group(risk, ["lower_tercile", "median_risk", "upper_tercile"]) }}
{% endmacro %}

{% macro risk_bands() %}
    {{ return(sitecover.rows([[1, 1, 1], [2, 1, 2], [3, 2, 2], [4, 2, 3]], ["risk_band", "risk_half", "risk_tercile"], "risk_bands")) }}
{% endmacro %}

{# A risk's group, from 1, among the columns `cuts`. A tie goes to the higher group. #}
{% macro risk_group(risk, cuts) %}
    (1 {% for cut in cuts %} + cast({{ risk }} >= {{ cut }} as int) {% endfor %})
{% endmacro %}
