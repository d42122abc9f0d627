-- A row a check on selection, fits and thresholds.
{% set groupings = ref("int_sitecover__groupings") %}
{% set no_measurement %}
    select
        {{ sitecover.finding(
            "no_measurement", "warn", "'selection'", "count_if(measurement is null)", "count(*)", "assignments",
            "have no eligible measurement, so the rules and gaps that need one are absent there. It must be missing in "
            ~ "%g%% to %g%%" | format(100 * sitecover.setting("min_missing_share"), 100 * sitecover.setting("max_missing_share"))
            ~ " of the selection sample, with " ~ sitecover.setting("min_state_stays") ~ " stays in each state "
            ~ "(sitecover_min_state_stays). A single site needs sitecover_clinical_measurement.",
        ) }}
    from {{ groupings }}
{% endset %}
{% set no_spread %}
    select
        {{ sitecover.finding(
            "no_measurement", "warn", "'spread'", "count_if(selected_by = 'name')", "count(*)", "assignments",
            "have one selection site, and so took the first eligible measurement by name. Set sitecover_clinical_measurement.",
        ) }}
    from {{ groupings }}
{% endset %}
{{ sitecover.union_checks([
    no_measurement,
    no_spread,
    sitecover.check_calibration_cells(ref("sitecover__thresholds"), sitecover.setting("min_cell_stays")),
    sitecover.check_convergence(ref("sitecover__predictor_metrics")),
]) }}
