{# A gate on a `rate` seen in `n` stays, which must reach `lowest` and not pass any `highest`. It also fails if it has
   no row to judge. A row fails, by `judge`:

   shown_to_fail  if it is outside by more than sampling noise, at 5% over the values of `unit` in its predictor and rule
   estimate       if it is outside
   lower_bound    unless its whole 95% interval is inside #}
{% macro gate(name, rows, rate, n, lowest, highest, unit, judge, limit) %}
    {% set in_key, level = "partition by predictor, rule", "0.05e0 / n_units" ~ (" / 4" if highest else "") %}
    {% set is_low, is_high, words = {
        "shown_to_fail": [
            sitecover.is_below(rate, n, lowest, level), sitecover.is_above(rate, n, highest, level), " by more than sampling noise",
        ],
        "estimate": [rate ~ " < " ~ lowest ~ " - 1e-12", rate ~ " > " ~ highest ~ " + 1e-12", ""],
        "lower_bound": [
            sitecover.wilson(rate, n, -1) ~ " < " ~ lowest, sitecover.wilson(rate, n, 1) ~ " > " ~ highest ~ " + 1e-12", ", or too few stays to rule that out",
        ],
    }[sitecover.checked("judge", judge, sitecover.gate_judges())] %}
    {% set example = "site_id" if unit == "site_id" else "'" ~ unit ~ " ', " ~ unit %}
    with
        numbered as (select *, dense_rank() over ({{ in_key }} order by {{ unit }}) as unit_number from {{ rows }}),
        counted as (select *, max(unit_number) over ({{ in_key }}) as n_units from numbered),
        judged as (select *, coalesce({{ is_low }} {{ "or " ~ is_high if highest }}, true) as is_missed from counted)
    select
        {{ sitecover.finding(
            "gate_" ~ name,
            subject="'gate " ~ name ~ "'",
            n_affected="case when count(*) = 0 then 1 else " ~ sitecover.tally(1, "is_missed") ~ " end",
            n_checked="count(*)",
            detail="case when count(*) = 0 then 'there is no result to judge' else "
            ~ sitecover.five_examples("case when is_missed then concat(" ~ example ~ ", ' under ', predictor, ' and ', rule) end") ~ " end",
            limit=limit, judged=words,
        ) }}
    from judged
{% endmacro %}

{% macro gate_judges() %}
    {{ return(["shown_to_fail", "choice", ["shown_to_fail", "estimate", "lower_bound"]]) }}
{% endmacro %}

{% macro gate_threshold(name, value) %}
    {{ return(sitecover.double(sitecover.checked(name, value, [none, "number", [0.000001, 0.999999]]))) }}
{% endmacro %}

{% macro gate_site_coverage(coverage_by_site, at_least, judge) %}
    {{ sitecover.gate(
        "site_coverage", coverage_by_site, "coverage", "n", sitecover.gate_threshold("at_least", at_least), none, "site_id", judge,
        at_least,
    ) }}
{% endmacro %}

{% macro gate_selected_gap(coverage_by_state, at_most, judge) %}
    {% set gap = sitecover.gate_threshold("at_most", at_most) %}
    {{ sitecover.gate(
        "selected_gap", coverage_by_state, "coverage", "n", "1 - alpha - " ~ gap, "1 - alpha + " ~ gap, "assignment", judge,
        at_most,
    ) }}
{% endmacro %}

{% macro gate_death_coverage(rule_metrics, at_least, judge) %}
    {{ sitecover.gate(
        "death_coverage", "(select * from " ~ rule_metrics ~ " where n_events > 0) as with_deaths", "coverage_1", "n_events",
        sitecover.gate_threshold("at_least", at_least), none, "assignment", judge, at_least,
    ) }}
{% endmacro %}

{# sitecover_gates: the least decision and the three thresholds, how they are judged, and the results that they apply to. #}
{% macro gate_settings() %}
    {% set share = [none, "number", [0.000001, 0.999999]] %}
    {{ return(sitecover.with_defaults("sitecover_gates", sitecover.setting("gates"), {
        "decision": [none, "choice", (sitecover.decisions() | list)[:2]], "site_coverage": share, "selected_gap": share, "death_coverage": share,
        "predictor": [none, "text"], "rule": [none, "choice", sitecover.rules() | list], "alpha": share,
        "odds_factor": [1, "number", [0.000001, 1000000]], "judge": sitecover.gate_judges(),
    })) }}
{% endmacro %}
