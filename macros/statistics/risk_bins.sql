{# The bins of int_sitecover__risk_counts. #}
{# A risk of 0 or 1 counts as one in a million from it. #}
{% macro log_odds(risk) %} {{ return(sitecover.logit("least(greatest(" ~ risk ~ ", 1e-6), 1 - 1e-6)")) }} {% endmacro %}

{# The edges of the calibration curve's bands. #}
{% macro band_edges() %} {{ return([0.02, 0.05, 0.1, 0.2, 0.4, 0.7]) }} {% endmacro %}

{# A number that never falls as the risk rises. A bin is at most an eighth of a unit of log odds wide, and no bin
   straddles an edge or a risk of sitecover_flag_at: its stays are all at or above one, or all under it. #}
{% macro risk_bin(risk) %}
    {% set edges = [] %}
    {% for edge in (sitecover.band_edges() + sitecover.setting("flag_at")) | unique %}
        {% do edges.append(sitecover.double(edge)) %}
    {% endfor %}
    (cast(floor(8 * {{ sitecover.log_odds(risk) }}) as int) + {{ sitecover.risk_group(risk, edges) }})
{% endmacro %}
