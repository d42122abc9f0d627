-- A row a scoring, alpha, site (or all_sites) and risk band, with an array of thresholds by group for each candidate
-- label and each rule that depends on the site or on a panel. A place with no group has -1, which no score meets.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, rules = "scoring, alpha, site_id, risk_band", sitecover.sql_rules() %}
with
    thresholds as (
        select {{ by }}, rule, outcome, place, threshold
        from {{ ref("int_sitecover__rule_thresholds") }}
        inner join {{ ref("int_sitecover__scorings") }} using (assignment, predictor, odds_factor)
        inner join {{ ref("int_sitecover__rule_cells") }} using (assignment, rule, cell)
        where site_id <> {{ sitecover.all_sites() }} or (site_id = {{ sitecover.all_sites() }} and family = 'panel')
    ),
    places as (
        select rule, {{ sitecover.series(1, "n_places") }} as place
        from
            (
                select rule, max(place - bit + 1) as n_places from {{ ref("int_sitecover__rule_cells") }} group by rule
            ) as sizes
    )
select
    {{ by }}
    {% for rule in rules if rule.is_by_site or rule.groups == "panel" %}
        {% for label in [0, 1] %}
            ,
            {{ sitecover.ordered_array("coalesce(threshold, -1)", "place", "rule = '" ~ rule.name ~ "' and outcome = " ~ label) }}
            as {{ rule.name }}_{{ label }}
        {% endfor %}
    {% endfor %}
from (select distinct {{ by }}, rule, outcome from thresholds) as arrays
inner join places using (rule)
left join thresholds using ({{ by }}, rule, outcome, place)
group by {{ by }}
