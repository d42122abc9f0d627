-- A row a predictor, tested site (or null, for all) and band of predicted risk that has stays. Counts are means over
-- the assignments that test the site.
{{ config(enabled=sitecover.is_studying()) }}
{% set edges = [] %}
{% for edge in sitecover.band_edges() %} {% do edges.append(sitecover.double(edge)) %} {% endfor %}
with
    bands as (
        select
            risk_source,
            predictor,
            site_id,
            {{ sitecover.risk_group("lowest", edges) }} as risk_band,
            sum(n) as n,
            sum(outcome * n) as n_events,
            {{ sitecover.total("total_risk") }} as expected_events
        from {{ ref("int_sitecover__tested_counts") }}
        where bit_index = 0
        group by 1, 2, 3, 4
    ),
    repeats as (
        select predictor, site_id, count(distinct risk_source) as n_repeats from bands group by predictor, site_id
    ),
    means as (
        select
            predictor,
            case when is_site then site_id end as site_id,
            risk_band
            {% for name in ["n", "n_events", "expected_events"] %}
                , {{ sitecover.total(sitecover.ratio(name, "n_repeats")) }} as {{ name }}
            {% endfor %}
        from bands
        inner join repeats using (predictor, site_id)
        cross join (values (true), (false)) as levels(is_site)
        group by 1, 2, 3
    )
select predictor, site_id, risk_band, n, n_events, expected_events / n as mean_risk, n_events / n as mortality
from means
