{# A gate fails where a mart misses the user's threshold by more than sampling noise, at 5% over all its rows. It also
   fails if it has no row to judge. #}
{% macro gate(name, rows, is_missed, unit, message, example) %}
    with
        counted as (select *, 0.05e0 / count(*) over () as gate_level from {{ rows }}),
        judged as (select *, {{ is_missed }} as is_missed from counted)
    select
        {{ sitecover.finding(
            "gate_" ~ name, "error", "'gate " ~ name ~ "'", "if(count(*) = 0, 1, count_if(is_missed))", "count(*)", unit, message,
            "if(count(*) = 0, 'there is no result to judge', "
            ~ sitecover.first_names("case when is_missed then concat(" ~ example ~ ", ' under ', predictor, ' and ', rule) end") ~ ")",
        ) }}
    from judged
{% endmacro %}

{% macro gate_threshold(name, value) %}
    {{ return(sitecover.double(sitecover.checked(name, value, [none, "number", [0.000001, 0.999999]]))) }}
{% endmacro %}

{% macro gate_site_coverage(coverage_by_site, at_least) %}
    {{ sitecover.gate(
        "site_coverage", coverage_by_site,
        sitecover.is_below("coverage", "n", sitecover.gate_threshold("at_least", at_least), "gate_level"),
        "site results", "have coverage below " ~ at_least ~ " by more than sampling noise.", "site_id",
    ) }}
{% endmacro %}

{% macro gate_selected_gap(coverage_by_state, at_most) %}
    {% set gap = sitecover.gate_threshold("at_most", at_most) %}
    {{ sitecover.gate(
        "selected_gap", coverage_by_state,
        sitecover.is_below("coverage", "n", "1 - alpha - " ~ gap, "gate_level / 2")
        ~ " or " ~ sitecover.is_above("coverage", "n", "1 - alpha + " ~ gap, "gate_level / 2"),
        "selected groups", "miss their target by over " ~ at_most ~ ", and by more than sampling noise.", "'assignment ', assignment",
    ) }}
{% endmacro %}

{% macro gate_death_coverage(rule_metrics, at_least) %}
    {{ sitecover.gate(
        "death_coverage", "(select * from " ~ rule_metrics ~ " where n_events > 0) as with_deaths",
        sitecover.is_below("coverage_1", "n_events", sitecover.gate_threshold("at_least", at_least), "gate_level"),
        "results", "cover under " ~ at_least ~ " of deaths, by more than sampling noise.", "'assignment ', assignment",
    ) }}
{% endmacro %}

{# sitecover_gates: the three thresholds, and the results that they apply to. #}
{% macro gate_settings() %}
    {% set share = [none, "number", [0.000001, 0.999999]] %}
    {{ return(sitecover.with_defaults("sitecover_gates", sitecover.setting("gates"), {
        "site_coverage": share, "selected_gap": share, "death_coverage": share,
        "predictor": [none, "text"], "rule": [none, "choice", sitecover.rules() | list], "alpha": share,
        "odds_factor": [1, "number", [0.000001, 1000000]],
    })) }}
{% endmacro %}
