-- Coverage by outcome within the selected states, and the bound on death coverage.
{{ config(enabled=sitecover.is_studying()) }}
{% for population, model in [["state", "sitecover__coverage_by_state"], ["site and state", "sitecover__cells"]] %}
    select
        predictor,
        '{{ population }}' as population,
        avg(coverage) as coverage,
        avg(coverage_0) as coverage_0,
        avg(coverage_1) as coverage_1,
        avg(coverage_1_bound) as coverage_1_bound
    from {{ sitecover.built(model) }}
    where alpha = 0.1 and odds_factor = 1 and rule = 'missingness'
    group by predictor
    {% if loop.first %}
        union all
    {% endif %}
{% endfor %}
order by predictor, population desc
