-- A row a check and subject, with its denominator. As a view, it also shows the error that stopped a later build.
{{ config(enabled=sitecover.is_studying(), materialized="view") }}
{% set stages = [] %}
{% for stage in (["record"] if sitecover.has_records() else []) + ["input", "column", "design", "predictor", "calibration"] + (["gate"] if sitecover.setting("gates") else []) %}
    {% do stages.append(sitecover.with_status("select * from " ~ ref("int_sitecover__" ~ stage ~ "_findings").include(database=false))) %}
{% endfor %}
{{ stages | join(" union all ") }}
