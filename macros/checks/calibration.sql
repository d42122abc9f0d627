{# Checks on sitecover__thresholds and sitecover__predictor_metrics, or tables like them. #}
{% macro check_calibration_cells(thresholds, min_stays) %}
    {% set is_small = "n < " ~ min_stays ~ " or threshold = " ~ sitecover.infinity() %}
    select
        {{ sitecover.finding(
            "small_calibration_cell",
            subject="concat('rule ', rule)",
            n_affected=sitecover.tally(1, is_small),
            n_checked="count(*)",
            detail="'cells: ' || nullif(" ~ sitecover.five_examples("case when " ~ is_small ~ " then concat('[', cell, ']') end") ~ ", '')",
            least=min_stays,
        ) }}
    from {{ thresholds }}
    group by rule
{% endmacro %}

{% macro check_convergence(metrics) %}
    select
        {{ sitecover.finding(
            "convergence",
            subject="concat('predictor ', predictor)",
            n_affected=sitecover.tally(1, "not is_converged"),
            n_checked="count(is_converged)",
            detail=sitecover.five_examples("case when not is_converged then concat('assignment ', assignment) end"),
        ) }}
    from {{ metrics }}
    group by predictor
{% endmacro %}
