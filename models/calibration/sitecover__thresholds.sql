-- A row a key and calibration cell.
{% set models = sitecover.active_rules().values() | selectattr("thresholds") | map(attribute="thresholds") | unique | list %}
{% for name in ["int_sitecover__mondrian_thresholds"] + models %}
    select {{ sitecover.key() }}, cell, n, rank, threshold, method
    from {{ ref(name) }}
    {% if not loop.last %}
        union all
    {% endif %}
{% endfor %}
