{# Checks on sitecover__thresholds and sitecover__predictor_metrics, or tables like them. #}
{% macro check_calibration_cells(thresholds, min_stays) %}
    {% set is_small = "n < " ~ min_stays ~ " or threshold = " ~ sitecover.infinity() %}
    select
        {{ sitecover.finding(
            "small_calibration_cell", "warn", "concat('rule ', rule)", sitecover.tally(1, is_small), "count(*)", "calibration cells",
            "are empty, hold under " ~ min_stays ~ " stays, or have an infinite threshold, which gives both labels.",
            "'cells: ' || nullif(" ~ sitecover.first_names("case when " ~ is_small ~ " then concat('[', cell, ']') end") ~ ", '')",
        ) }}
    from {{ thresholds }}
    group by rule
{% endmacro %}

{% macro check_convergence(metrics) %}
    select
        {{ sitecover.finding(
            "convergence", "warn", "concat('predictor ', predictor)", sitecover.tally(1, "not is_converged"), "count(is_converged)", "fits",
            "did not converge. Raise max_iter in sitecover_fit_settings.",
            sitecover.first_names("case when not is_converged then concat('assignment ', assignment) end"),
        ) }}
    from {{ metrics }}
    group by predictor
{% endmacro %}
