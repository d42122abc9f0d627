{# The bins of int_sitecover__risk_counts. #}
{# A risk of 0 or 1 counts as one in a million from it. #}
{% macro log_odds(risk) %} {{ return(sitecover.logit("least(greatest(" ~ risk ~ ", 1e-6), 1 - 1e-6)")) }} {% endmacro %}

{# The edges of the calibration curve's bands. #}
{% macro band_edges() %} {{ return([0.02, 0.05, 0.1, 0.2, 0.4, 0.7]) }} {% endmacro %}

{# The thresholds of the decision curve, beside those of sitecover_flag_at. They include those edges. #}
{% macro curve_thresholds() %}
    {{ return((sitecover.band_edges() + [0.001, 0.002, 0.005, 0.01, 0.03, 0.075, 0.15, 0.25, 0.3, 0.5, 0.6]) | sort) }}
{% endmacro %}

{# A number that never falls as the risk rises. A bin is one value of a score in points, if it has at most 100, and is
   otherwise at most an eighth of a unit of log odds wide. None straddles one of those thresholds. #}
{% macro risk_bin(risk, scales) %}
    {% set edges, few = [], ["''"] %}
    {% set named = "select " ~ sitecover.to_text("flag_from") ~ " from " ~ sitecover.named_risks(scales) %}
    {% for edge in (sitecover.curve_thresholds() | map("string") | list + (run_query(named) | map("first") | list if sitecover.is_running() else [])) | unique %}
        {% do edges.append(sitecover.double(edge)) %}
    {% endfor %}
    {% for name, scale in scales.items() if scale.has_few_values %}
        {% do few.append(sitecover.literal(name)) %}
    {% endfor %}
    (
        cast(
            case
                when predictor in ({{ few | join(", ") }})
                then floor(1e12 * {{ risk }} + 0.5e0)
                else floor(8 * {{ sitecover.log_odds(risk) }})
            end as bigint
        )
        + {{ sitecover.risk_group(risk, edges) }}
    )
{% endmacro %}
