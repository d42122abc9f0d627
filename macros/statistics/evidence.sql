{# The select list of sitecover__evidence. Every argument is SQL, and a figure that a question lacks is null. #}
{% macro evidence_row(place, question, is_no, is_yes, n_needed="null", names="null") %}
    predictor,
    alpha,
    rule,
    cast({{ place }} as int) as place,
    {{ sitecover.to_text(question) }} as question,
    case when {{ is_no }} then 'no' when {{ is_yes }} then 'yes' else 'unknown' end as answer,
    {% for name in ["estimate", "lower", "upper", "threshold", "coverage_1_of_all"] %}
        {{ sitecover.to_double(kwargs.get(name, "null")) }} as {{ name }},
    {% endfor %}
    {% for name in ["n", "n_failing", "n_shown"] %}
        cast({{ kwargs.get(name, "null") }} as bigint) as {{ name }},
    {% endfor %}
    case when {{ is_no }} or {{ is_yes }} then null else cast({{ n_needed }} as bigint) end as n_needed,
    nullif({{ sitecover.to_text(names) }}, '') as names
{% endmacro %}

{# The decisions, from the best to the worst. #}
{% macro decisions() %}
    {{ return(["supported", "supported_with_limits", "not_enough_evidence", "not_supported"]) }}
{% endmacro %}
