-- A row for the input stays that share a site, outcome and reason to be left out (null if they are kept), and that lack
-- the same supplied probabilities. A stay is testable unless it is known to come before sitecover_test_from.
{{ config(enabled=sitecover.is_studying()) }}
{% set numbers = range(1, sitecover.setting("risk_columns") | length + 1) %}
select
    site_id,
    fold = {{ sitecover.later_fold() }}
    or admitted_on is null
    or {{ sitecover.setting("test_from") is none }} as is_testable,
    outcome,
    exclusion,
    {% for number in numbers %} risk_{{ number }} is null as lacks_risk_{{ number }}, {% endfor %}
    count(*) as n
from {{ ref("int_sitecover__screening") }}
group by 1, 2, 3, 4 {% for number in numbers %}, {{ 4 + number }} {% endfor %}
