-- A row a predictor, patient group and measure: the group against the other patients of the same sites (Mantel and
-- Haenszel). A measure is a / m in the group and b / k in the rest. Only observed over expected is judged: a correct
-- score gives a sicker group a higher sensitivity, flag rate and PPV.
{{ config(enabled=sitecover.is_studying()) }}
{% set by, total, limit = "predictor, bit_index, measure", sitecover.total, sitecover.limit_of %}
{% set flag, ratio = sitecover.flag_targets()[0], sitecover.ratio %}
with
    tested as (
        select *
        from {{ ref("int_sitecover__risk_counts") }}
        where is_tested and {{ sitecover.setting("groups") | length > 0 }}
    ),
    -- Points expect nothing themselves, and a line through them may not fit. Everyone's rate at the same points
    -- stands in.
    rates as (
        select predictor, bin, {{ ratio("sum(outcome * n)", "sum(n)") }} as rate
        from tested
        where bit_index = 0 and not {{ sitecover.claims_percentages() }}
        group by predictor, bin
    ),
    counts as (
        select
            predictor,
            bit_index,
            'observed_to_expected' as measure,
            site_id,
            {{ total(ratio("outcome * n", "n_repeats")) }} as a,
            {{ total(ratio("coalesce(n * rate, total_risk)", "n_repeats")) }} as m
        from tested
        left join rates using (predictor, bin)
        group by predictor, bit_index, site_id
        union all
        select
            {{ by }},
            site_id,
            case measure when 'flag_rate' then n_flagged else n_caught end as a,
            case measure when 'flag_rate' then n when 'sensitivity' then n_events else n_flagged end as m
        from {{ ref("int_sitecover__flag_counts") }}
        cross join (values ('flag_rate'), ('sensitivity'), ('ppv')) as measures(measure)
        where
            target = '{{ flag.target }}'
            and target_value = {{ sitecover.double(flag.value) }}
            and scope = '{{ (sitecover.frozen_flag() or {}).get("scope", "network") }}'
    ),
    sites as (
        select
            {{ by }},
            a,
            all_a - a as b,
            m - a as not_a,
            all_m - m - (all_a - a) as not_b,
            all_a * m / all_m as a_alike,
            a * (all_m - m) / all_m as above,
            (all_a - a) * m / all_m as below
        from counts
        inner join
            (select predictor, measure, site_id, a as all_a, m as all_m from counts where bit_index = 0) as everyone
            using (predictor, measure, site_id)
        where bit_index > 0 and m > 0 and all_m - m > 1e-9
    ),
    wholes as (
        select
            {{ by }}
            {% for name in ["a", "b", "not_a", "not_b", "a_alike", "above", "below"] %}
                , {{ total(name) }} as all_{{ name }}
            {% endfor %}
        from sites
        group by {{ by }}
    ),
    estimates as (
        select
            {{ by }},
            case when least(all_above, all_below) > 1e-9 then ln(all_above / all_below) end as difference,
            case
                when least(all_above - above, all_below - below) > 1e-9
                then ln((all_above - above) / (all_below - below))
            end as without_site
        from sites
        inner join wholes using ({{ by }})
    ),
    -- The jackknife over sites needs five of them, and a ratio without each.
    errors as (
        select
            *,
            all_above / nullif(all_below, 0) as ratio,
            n_sites >= {{ sitecover.questions().useful.least_sites }} and is_whole and upper > lower as is_jackknifed,
            (upper - difference) / {{ sitecover.t_quantile("n_sites - 1") }} as site_error,
            sqrt(1 / nullif(all_a, 0) + 1 / nullif(all_b, 0)) as count_error
        from ({{ sitecover.jackknife("estimates", by) }}) as jackknifed
        inner join
            (select {{ by }}, count(without_site) = count(*) as is_whole from estimates group by {{ by }}) as complete
            using ({{ by }})
        inner join wholes using ({{ by }})
    ),
    -- A difference must show in the counts, and across the sites too. Wallace's formula turns Student's t into a
    -- deviate.
    distances as (
        select
            *,
            case when is_jackknifed then upper - difference else 1.959964 * count_error end as reach,
            least(
                greatest(
                    {{ sitecover.binomial_deviate("all_a", "all_a + all_b", "all_a_alike") }},
                    {{ sitecover.binomial_deviate("all_b", "all_a + all_b", "all_a + all_b - all_a_alike") }}
                ),
                case
                    when is_jackknifed
                    then
                        sqrt((n_sites - 1) * ln(1 + pow(difference / site_error, 2) / (n_sites - 1)))
                        * (8 * n_sites - 7)
                        / (8 * n_sites - 5)
                end
            ) as z
        from errors
    ),
    judged as ({{ sitecover.holm("distances", "predictor, measure", limit("fair", "level")) }}),
    own_bins as (
        select
            predictor,
            bit_index,
            {{ ratio("n", "n_repeats") }} as n,
            {{ ratio("outcome * n", "n_repeats") }} as n_events,
            coalesce(rate, {{ ratio("total_risk", "n") }}) as p
        from tested
        left join rates using (predictor, bin)
        where bit_index > 0
    ),
    own_distances as ({{ sitecover.calibration_distances("own_bins", "predictor, bit_index") }}),
    -- A group whose risks are all alike has a low AUROC under a correct score too. So a weak one also has a low slope.
    own as (
        select
            predictor,
            bit_index,
            'observed_to_expected' as measure,
            is_shown as is_miscalibrated,
            coalesce(
                is_shown and slope < {{ limit("percentages", "least") }} and auroc < {{ limit("ranks", "least") }},
                false
            ) as is_weak
        from ({{ sitecover.holm("own_distances", "predictor", limit("percentages", "level")) }}) as own_tests
        inner join {{ ref("int_sitecover__levels") }} using (bit_index)
        left join
            (
                select predictor, group_column, coalesce(group_value, '') as level, auroc
                from {{ ref("sitecover__performance") }}
            ) as aurocs using (predictor, group_column, level)
    )
select
    predictor,
    cast(dense_rank() over (order by bit_index) as int) as place,
    group_column,
    nullif(level, '') as group_value,
    measure,
    coalesce(n_sites, 0) as n_sites,
    ratio,
    case when difference is not null and reach < 30 then exp(difference - reach) end as lower,
    case when difference is not null and reach < 30 then exp(difference + reach) end as upper,
    case
        when measure = 'observed_to_expected'
        then
            coalesce(
                is_shown
                and (
                    all_above < {{ limit("fair", "least") }} * all_below
                    or all_above > {{ limit("fair", "most") }} * all_below
                ),
                false
            )
    end as is_unfair,
    is_miscalibrated,
    least(all_a, all_b) as n_counted,
    case when measure <> 'observed_to_expected' then least(all_not_a, all_not_b) end as n_uncounted,
    is_weak
from judged
full join own using ({{ by }})
inner join {{ ref("int_sitecover__levels") }} using (bit_index)
