{# From a column to a risk. calibrators/risks.py is the twin of this file, and one table of cases tests both. #}
{# Each scale on which a score can be given.

   intercept, slope  its risk is intercept + slope * score
   is_fitted         it only ranks, in the direction of that slope, and a logistic line gives its risk. The two numbers
                     then place it on the grid of sitecover__share
   range             the values that it may take
   backwards         the scale to try if it runs the wrong way #}
{% macro scales() %}
    {{ return({
        "probability": {"intercept": 0, "slope": 1, "range": [0, 1], "backwards": "survival"},
        "percent": {"intercept": 0, "slope": 0.01, "range": [0, 100], "backwards": "low_points"},
        "survival": {"intercept": 1, "slope": -1, "range": [0, 1], "backwards": "probability"},
        "points": {"intercept": 0, "slope": 0.001, "range": [-1000000000000, 1000000000000], "backwards": "low_points", "is_fitted": true},
        "low_points": {"intercept": 0.1, "slope": -0.001, "range": [-1000000000000, 1000000000000], "backwards": "points", "is_fitted": true},
    }) }}
{% endmacro %}

{# A predictor's scale, with its `name`. #}
{% macro scale_of(predictor, name=none) %}
    {% set named = [] %}
    {% for column, scale in sitecover.setting("risk_scales").items() if column | lower == predictor | lower %}
        {% do named.append(scale) %}
    {% endfor %}
    {% set name = sitecover.checked("sitecover_risk_scales." ~ predictor, name or (named + ["probability"])[0], [none, "choice", sitecover.scales() | list]) %}
    {{ return(dict(sitecover.scales()[name], name=name, predictor=predictor)) }}
{% endmacro %}

{# Every predictor's scale. `with_lines`, one that is fitted has its line from int_sitecover__scales, as text so that no
   digit is lost. #}
{% macro predictor_scales(with_lines=false) %}
    {% set found = {} %}
    {% for name in sitecover.setting("risk_columns") + sitecover.setting("predictors") %}
        {% do found.update({name: sitecover.scale_of(name)}) %}
    {% endfor %}
    {% set lines = ref("int_sitecover__scales") if with_lines and sitecover.is_studying() and found.values() | selectattr("is_fitted") | list %}
    {% if lines and sitecover.is_running() %}
        {% for name, intercept, slope, n_values in run_query(
            "select predictor, " ~ sitecover.to_text("intercept") ~ ", " ~ sitecover.to_text("slope") ~ ", n_values from " ~ lines
        ) %}
            {% do found[name].update({"intercept": intercept, "slope": slope, "has_few_values": n_values <= 100}) %}
        {% endfor %}
    {% endif %}
    {{ return(found) }}
{% endmacro %}

{# SQL that is true of the predictors whose scores are percentages of some kind, and not points. #}
{% macro claims_percentages() %}
    {% set points = ["''"] %}
    {% for name, scale in sitecover.predictor_scales().items() if scale.is_fitted %}
        {% do points.append(sitecover.literal(name)) %}
    {% endfor %}
    {{ return("predictor not in (" ~ points | join(", ") ~ ")") }}
{% endmacro %}

{# A column's score, in its own units. It is null for null, NaN and, in points, a missing-value code. Text that is no number
   is infinite, which the range check refuses. As a probability, 12.5% is 0.125.

   Unless it `is_as_stored`, it is then the number that was meant. Four bytes store 0.35 as 0.3499999940, so a value that
   four bytes hold exactly is read as its shortest decimal, unless it is a plain fraction such as a forest's 257/512.
   A score under 1e-30 is 0, so that no product underflows. #}
{% macro as_score(column, scale, codes=[], is_as_stored=false) %}
    {% set value, text = sitecover.as_number(column), "trim(" ~ sitecover.to_text(column.sql) ~ ")" %}
    {% if column.type == "text" %}
        {% set value = sitecover.try_number("regexp_replace(" ~ text ~ ", ' ?%$', '" ~ ("e-2" if scale.range[1] == 1 else "") ~ "')") %}
    {% endif %}
    {% if column.type != "number" %}
        {% set value = "case when " ~ text ~ " <> '' then coalesce(" ~ value ~ ", " ~ sitecover.infinity() ~ ") end" %}
    {% endif %}
    {% set is_coded = scale.is_fitted and sitecover.codes_of(column, codes) %}
    {% set score = "case when not " ~ sitecover.is_nan(value) ~ (" and " ~ sitecover.is_recorded(column, codes) if is_coded else "") ~ " then " ~ value ~ " end" %}
    {% if is_as_stored %} {{ return(score) }} {% endif %}
    case
        when abs({{ score }}) < 1e-30
        then {{ sitecover.double(0) }}
        when abs({{ score }}) > 1e12
        then {{ score }}
        when {{ score }} * 4096 = floor({{ score }} * 4096)
        then {{ score }}
        when {{ sitecover.to_double("cast(" ~ score ~ " as real)") }} = {{ score }}
        then {{ sitecover.to_double(sitecover.to_text("cast(" ~ score ~ " as real)")) }}
        else {{ score }}
    end
{% endmacro %}

{# A score's risk. It keeps twelve decimals, so that 35% is 0.35 and every engine gives the same. #}
{% macro risk_of(score, scale) %}
    {% if scale.name == "probability" %} {{ return(score) }} {% endif %}
    {% set line = "(" ~ sitecover.double(scale.intercept) ~ " + " ~ sitecover.double(scale.slope) ~ " * (" ~ score ~ "))" %}
    case
        when {{ score }} is not null
        then floor({{ sitecover.expit(line) if scale.is_fitted else line }} * 1e12 + 0.5e0) / 1e12
    end
{% endmacro %}

{# The reverse, to six decimals. No number of points has a risk of 0 or 1. #}
{% macro score_of(risk, scale) %}
    {% if scale.name == "probability" %} {{ return(risk) }} {% endif %}
    {% set line, unit = sitecover.logit(risk) if scale.is_fitted else risk, "1e6" if scale.is_fitted else "1e10" %}
    case
        when {{ risk }} between {{ "1e-13 and 1 - 1e-13" if scale.is_fitted else "0 and 1" }}
        then
            floor(
                ({{ line }} - {{ sitecover.double(scale.intercept) }})
                / {{ sitecover.double(scale.slope) }}
                * {{ unit }}
                + 0.5e0
            )
            / {{ unit }}
    end
{% endmacro %}

{# The same in rows that have a predictor, for the `scales` of `predictor_scales`. #}
{% macro own_score(risk, scales) %}
    case
        predictor
        {% for name, scale in scales.items() %}
            when {{ sitecover.literal(name) }} then {{ sitecover.score_of(risk, scale) }}
        {% else %} when '' then {{ risk }}
        {% endfor %}
    end
{% endmacro %}

{# A row a predictor and value of sitecover_flag_at, with its risk `flag_from`. A value is in the score's own units.
   But one between 0 and 1 is a risk if it is a default, or if some predictor is a probability. #}
{% macro named_risks(scales) %}
    {% set has_risks = not sitecover.is_named("flag_at") or scales.values() | selectattr("name", "eq", "probability") | list %}
    {% set rows = [["''", sitecover.double(0), sitecover.double(0)]] %}
    {% for name, scale in scales.items() %}
        {% for value in sitecover.setting("flag_at") if (has_risks and 0 < value < 1) or scale.range[0] < value < scale.range[1] %}
            {% set given = sitecover.double(value) %}
            {% do rows.append([sitecover.literal(name), given, given if has_risks and 0 < value < 1 else sitecover.risk_of(given, scale)]) %}
        {% endfor %}
    {% endfor %}
    (
        select *
        from {{ sitecover.rows(rows, ["predictor", "flag_at", "flag_from"], "given") }}
        where flag_from > 0 and flag_from < 1
    ) as named_risks
{% endmacro %}


{% macro has_points() %}
    {{ return(sitecover.is_studying() and sitecover.predictor_scales().values() | selectattr("is_fitted") | list | length > 0) }}
{% endmacro %}
