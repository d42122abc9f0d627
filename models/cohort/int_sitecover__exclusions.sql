-- A row for the input stays that share a site, period, outcome and reason to be left out (null if they are kept), and
-- that lack the same supplied probabilities.
{{ config(enabled=sitecover.is_studying()) }}
{% set numbers = range(1, sitecover.setting("risk_columns") | length + 1) %}
select
    site_id,
    fold = {{ sitecover.later_fold() }} as is_later,
    outcome,
    exclusion,
    {% for number in numbers %} risk_{{ number }} is null as lacks_risk_{{ number }}, {% endfor %}
    count(*) as n
from {{ ref("int_sitecover__screening") }}
group by 1, 2, 3, 4 {% for number in numbers %}, {{ 4 + number }} {% endfor %}
