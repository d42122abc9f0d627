-- A row a predictor and threshold of risk: what flagging at it gains (Vickers and Elkin, 2006). A wrong flag costs
-- r = t / (1 - t) of a right one. Each gain is a share of what a perfect model would gain.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, total, grid = "predictor, threshold, measure", sitecover.total, [] %}
{% set scales = sitecover.predictor_scales(with_lines=true) %}
{% for threshold in sitecover.curve_thresholds() %} {% do grid.append([sitecover.double(threshold)]) %} {% endfor %}

with
    counts as (select * from {{ ref("int_sitecover__tested_counts") }} where bit_index = 0),
    thresholds as (
        select predictor, threshold, bool_or(is_named) as is_named
        from
            (
                select predictor, threshold, false as is_named
                from (select distinct predictor from counts) as predictors
                cross join {{ sitecover.rows(grid, ["threshold"], "grid") }}
                union all
                select predictor, flag_from as threshold, {{ sitecover.is_named("flag_at") }} as is_named
                from {{ sitecover.named_risks(scales) }}
            ) as listed
        group by predictor, threshold
    ),
    cells as (
        select
            predictor,
            threshold,
            site_id,
            outcome,
            lowest >= threshold as is_flagged,
            threshold / (1 - threshold) as r,
            {{ sitecover.ratio("sum(n)", "n_repeats") }} as n
        from counts
        inner join thresholds using (predictor)
        group by 1, 2, 3, 4, 5, n_repeats
    ),
    -- Every measure is a ratio of two sums over patients, of y and of x.
    terms as (
        select
            {{ by }},
            site_id,
            n,
            case
                when measure = 'gain_over_all'
                then case when is_flagged then 0 when outcome = 1 then -1 / r else 1 end
                when not is_flagged
                then 0
                when outcome = 1
                then 1
                else - r
            end as y,
            case measure when 'net_benefit' then 1 when 'gain_over_none' then outcome else 1 - outcome end as x
        from cells
        cross join (values ('net_benefit'), ('gain_over_none'), ('gain_over_all')) as measures(measure)
    ),
    sites as (
        select {{ by }}, site_id, {{ total("n * y") }} as y, {{ total("n * x") }} as x
        from terms
        group by {{ by }}, site_id
    ),
    wholes as (
        select {{ by }}, {{ total("y") }} as all_y, nullif({{ total("x") }}, 0) as all_x from sites group by {{ by }}
    ),
    estimates as (
        select {{ by }}, all_y / all_x as difference, (all_y - y) / nullif(all_x - x, 0) as without_site
        from sites
        inner join wholes using ({{ by }})
    ),
    patient_errors as (
        select {{ by }}, sqrt({{ total("n * pow((y - x * all_y / all_x) / all_x, 2)") }}) as error
        from terms
        inner join wholes using ({{ by }})
        group by {{ by }}
    ),
    -- Sites differ, so the interval is a jackknife over them, unless they are few.
    intervals as (
        select
            {{ by }},
            difference,
            case
                when n_sites >= {{ sitecover.questions().useful.least_sites }}
                then upper - difference
                else 1.959964 * error
            end as reach
        from ({{ sitecover.jackknife("estimates", by) }}) as jackknifed
        inner join patient_errors using ({{ by }})
    ),
    mortalities as (
        select predictor, {{ total("outcome * n") }} / {{ total("n") }} as mortality from cells group by predictor
    )
select
    predictor,
    threshold,
    {{ sitecover.own_score("threshold", scales) }} as score,
    is_named,
    mortality - (1 - mortality) * threshold / (1 - threshold) as net_benefit_flagging_all
    {% for measure in ["net_benefit", "gain_over_none", "gain_over_all"] %}
        {% for end, side in {"": 0, "_lower": -1, "_upper": 1}.items() %}
            , max(case when measure = '{{ measure }}' then difference + ({{ side }}) * reach end) as {{ measure ~ end }}
        {% endfor %}
    {% endfor %}
from intervals
inner join thresholds using (predictor, threshold)
inner join mortalities using (predictor)
group by predictor, threshold, is_named, mortality
