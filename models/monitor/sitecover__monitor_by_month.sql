-- A row a month of admission: sitecover__monitor over all sites.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
with
    months as (
        select
            name,
            version,
            alpha,
            month,
            {% for name in ["n_pending", "n_labelled", "n_covered"] %}
                {{ sitecover.tally(name) }} as {{ name }},
            {% endfor %}
            sum(n_covered) / nullif(sum(n_labelled), 0) as coverage
        from {{ ref("sitecover__monitor") }}
        group by name, version, alpha, month
    )
select
    name,
    version,
    alpha,
    month,
    n_pending,
    n_labelled,
    n_covered,
    coverage,
    {{ sitecover.wilson("coverage", "n_labelled", -1) }} as coverage_lower,
    {{ sitecover.wilson("coverage", "n_labelled", 1) }} as coverage_upper
from months
