-- A row a mended score, fit and site: how far the site's log odds lie from the network's map, shrunk toward 0 as far as
-- the sites agree. With U = observed - expected and I its variance, t2 is DerSimonian and Laird's variance between
-- sites.
{{ config(enabled=sitecover.is_mending()) }}
{% set by, total = "predictor, held", sitecover.total %}
{% set p = sitecover.expit("mapped + shift") %}
with
    folds as (
        select predictor, site_id, part, fold, sum(n) as n, sum(n_events) as n_events, {{ total("total_x") }} as total_x
        from {{ ref("int_sitecover__mending_counts") }}
        group by predictor, site_id, part, fold
    ),
    parts as (
        select
            {{ by }},
            site_id,
            sum(n) as n,
            sum(n_events) as n_events,
            intercept + slope * {{ total("total_x") }} / sum(n) as mapped
        from folds
        inner join {{ ref("int_sitecover__mending_maps") }} using (predictor, part)
        where {{ sitecover.is_learned_from() }}
        group by {{ by }}, site_id, part, intercept, slope
    ),
    shifts_0 as (select distinct {{ by }}, site_id, {{ sitecover.double(0) }} as shift from parts)
    {% for step in range(4) %}
        ,
        sums_{{ step }} as (
            select
                {{ by }},
                site_id,
                shift,
                {{ total("n_events - n * " ~ p) }} as u,
                greatest({{ total("n * " ~ p ~ " * (1 - " ~ p ~ ")") }}, 1e-9) as i
            from parts
            inner join shifts_{{ step }} using ({{ by }}, site_id)
            group by {{ by }}, site_id, shift
        )
        {% if loop.first %}
            ,
            spreads as (
                select
                    {{ by }},
                    count(*) as n_sites,
                    case
                        when count(*) > 1
                        then
                            greatest(
                                0,
                                ({{ total("u * u / i") }} - pow({{ total("u") }}, 2) / {{ total("i") }} - count(*) + 1)
                                / nullif({{ total("i") }} - {{ total("i * i") }} / {{ total("i") }}, 0)
                            )
                        else 0
                    end as t2
                from sums_0
                group by {{ by }}
            )
        {% endif %}
        {% if not loop.last %}
            ,
            shifts_{{ step + 1 }} as (
                select {{ by }}, site_id, shift + greatest(least((t2 * u - shift) / (t2 * i + 1), 1), -1) as shift
                from sums_{{ step }}
                inner join spreads using ({{ by }})
            )
        {% endif %}
    {% endfor %},
    weighted as (select *, i / (t2 * i + 1) as w from sums_3 inner join spreads using ({{ by }})),
    wholes as (
        select {{ by }}, {{ total("w") }} as total_w, {{ total("w * (shift + u / i)") }} / {{ total("w") }} as middle
        from weighted
        group by {{ by }}
    )
select
    {{ by }},
    site_id,
    shift,
    case
        when n_sites > 1 then sqrt(1 / (i + 1 / greatest(t2, 0.01e0)) + 2 / (pow(t2 * i + 1, 2) * total_w))
    end as shift_error,
    n_sites,
    sqrt(t2) as between_site_sd,
    middle,
    case
        when n_sites > 2 then {{ sitecover.t_quantile("n_sites - 2", 80) }} * sqrt(t2 + 1 / total_w)
    end as new_site_reach
from weighted
inner join wholes using ({{ by }})
