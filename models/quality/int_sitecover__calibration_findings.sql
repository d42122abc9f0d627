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
{% set n_needed = (1 / sitecover.setting("new_site_delta") - 1 - 0.000000001) | round(0, "ceil") | int %}
{% set few_sites %}
    select
        {{ sitecover.finding(
            "new_site", "warn", "'rule new_site'", "count_if(threshold = " ~ sitecover.infinity() ~ ")", "count(*)", "thresholds",
            "are infinite, which gives both labels. At sitecover_new_site_delta " ~ sitecover.setting("new_site_delta") ~ " the rule needs "
            ~ n_needed ~ " calibration sites or more, nearly all with enough stays in each state for a threshold of their own.",
            "'fewest calibration sites: ' || min(n)",
        ) }}
    from {{ ref("sitecover__thresholds") }}
    where method = 'sites'
{% endset %}
{% set stay_cells = "(select * from " ~ ref("sitecover__thresholds") ~ " where method <> 'sites') as cells" %}
{{ sitecover.union_checks([
    few_sites,
    no_measurement,
    no_spread,
    sitecover.check_calibration_cells(stay_cells, sitecover.setting("min_cell_stays")),
    sitecover.check_convergence(ref("sitecover__predictor_metrics")),
]) }}
