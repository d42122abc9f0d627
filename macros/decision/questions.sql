{# Every question of the decision, in order, with its limits. SQL, the network's arithmetic and the templates all read
   them here. sitecover__evidence answers each with yes, no or unknown.

   asks        the question, for people. {deaths} and {survivors} take the user's words
   if_no       the best decision that a `no` allows
   if_unknown  the same for an `unknown`, where it is not supported
   level       of a one-sided test, shared among the sites or groups that are tested #}
{% macro questions() %}
    {% set essential, limiting = {"if_no": "not_supported", "if_unknown": "not_enough_evidence"}, {"if_no": "supported_with_limits"} %}
    {{ return({
        "ranks": dict(essential, asks="Does it rank patients?", least=0.6),
        "covers_events": dict(essential, asks="Are {deaths} covered?", level=0.02),
        "covers_non_events": dict(essential, asks="Are {survivors} covered?", level=0.005),
        "every_site": dict(limiting, asks="At every site?", level=0.025, margin_level=0.05, weak_level=0.05, usual_auroc=[0.7, 0.8], least_events=5),
        "every_group": dict(limiting, asks="In every patient group?"),
        "scores_events": dict(limiting, asks="Do {deaths} get a score?", most=0.05),
        "percentages": dict(limiting, asks="Can its percentages be shown?", least=0.8, most=1.25, level=0.025, most_between_sites=1.5),
        "answers": dict(limiting, asks="Does it sort enough patients?", most=0.85),
        "believable": dict(limiting, asks="Is it believable?", most=0.97),
        "keeps_events": dict(limiting, asks="Were the patients who were left out like the rest?", most=0.05),
        "enough_events": {"if_no": "not_enough_evidence", "asks": "Were enough {deaths} tested?", "least": 100},
        "useful": dict(limiting, asks="Does flagging help?", least=0.05, least_sites=5),
        "fair": dict(limiting, asks="Is it as right for each patient group as for the rest?", least=0.8, most=1.25, level=0.005),
    }) }}
{% endmacro %}

{# Each decision, from the best to the worst, and what to do about it. #}
{% macro decisions() %}
    {{ return({
        "supported": "Deploy {rule}, and monitor it.",
        "supported_with_limits": "Use {rule} only within its limits.",
        "not_enough_evidence": "Do not rely on it yet.",
        "not_supported": "Do not deploy this predictor as it is.",
    }) }}
{% endmacro %}

{# One of a question's limits, as SQL. #}
{% macro limit_of(question, name) %}
    {{ return(sitecover.double(sitecover.questions()[question][name])) }}
{% endmacro %}

{# The rows of the CTEs that answer the questions. `figures` gives each CTE's name and the figures that it has, beside
   predictor, alpha, question and answer. The others are null. #}
{% macro evidence_rows(figures) %}
    {% set double = sitecover.double_type() %}
    {% set types = {
        "estimate": double, "lower": double, "upper": double, "threshold": double, "coverage_1_of_all": double,
        "n": "bigint", "n_failing": "bigint", "n_shown": "bigint", "n_needed": "bigint", "names": dbt.type_string(),
    } %}
    {% for rows, given in figures.items() %}
        select
            predictor,
            alpha,
            {{ sitecover.to_text("question") }} as question,
            coalesce(answer, 'unknown') as answer
            {% for name, type in types.items() %}
                , cast({{ name if name in given.split(", ") else "null" }} as {{ type }}) as {{ name }}
            {% endfor %}
        from {{ rows }} {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}
