-- A row a step from the input to the cohort.
{{ config(enabled=sitecover.is_studying()) }}
{% set steps, is_omop = [], sitecover.setting("source") == "omop" %}
{% for step in ["input"] + (["another kind of visit", "part of another stay"] if is_omop else []) + sitecover.source_defaults().get("exclusions", []) + (["outcome pending"] if sitecover.has_records() else [])
    + ["no site", "no outcome", "no supplied probability"] + (["no admission time"] if sitecover.setting("test_from") else [])
    + ["site too small", "another stay of the patient kept"] %}
    {% do steps.append([loop.index, sitecover.literal(step)]) %}
{% endfor %}

with
    reasons as (
        select exclusion as step, {{ sitecover.tally("n") }} as n
        from {{ ref("int_sitecover__exclusions") }}
        group by exclusion
        {% if is_omop %}
            union all
            select exclusion as step, count(*) as n
            from {{ ref("stg_sitecover__omop_visits") }}
            where exclusion is not null
            group by exclusion
        {% endif %}
    ),
    removals as (
        select step_number, step, coalesce(n, 0) as n_removed
        from {{ sitecover.rows(steps, ["step_number", "step"], "steps") }}
        left join reasons using (step)
    )
select step_number, step, cast(n_input - sum(n_removed) over (order by step_number) as bigint) as n_stays, n_removed
from removals
cross join (select {{ sitecover.tally("n") }} as n_input from reasons) as totals
order by step_number
