{# What the monitor watches. `by` names the columns of one network, and the site '' stands for all its sites together. #}
{# `counts` has a row a site and month. This adds the rows of the whole network, and whether each month is complete. #}
{% macro monitored_months(counts, by) %}
    {% set sums = ["n", "n_unscored", "n_high", "n_labelled", "n_events", "n_misses", "n_missed_events"] %}
    {% set month_number = sitecover.month_number("month") %}
    with
        networks as (select {{ by }} from {{ counts }} group by {{ by }} having count(distinct site_id) > 1),
        all_months as (
            select {{ by }}, alpha, site_id, month, {{ sums | join(", ") }}, expected_events
            from {{ counts }}
            union all
            select
                {{ by }},
                alpha,
                '' as site_id,
                month
                {% for name in sums %}, {{ sitecover.tally(name) }} as {{ name }} {% endfor %},
                {{ sitecover.total("expected_events") }} as expected_events
            from {{ counts }}
            inner join networks using ({{ by }})
            group by {{ by }}, alpha, month
        )
    select
        *,
        max({{ month_number }}) over (partition by {{ by }}) - {{ month_number }}
        > {{ sitecover.setting("outcome_months") }} as is_complete
    from all_months
{% endmacro %}

{# The shares of scores and outcomes, for `share_alarms`. `studies` has a row a site and the network: n_study stays with
   n_study_high in the top third of risk and n_study_events deaths, where their risks sum to study_expected; n_judged_events of those, with n_judged_missed not
   covered; and, in the network's row, has_thirds, which is false if ties merge the thirds of risk. #}
{% macro site_shares(months, studies, by) %}
    {% set ratio = sitecover.ratio %}
    with
        -- What a calibrator does not hold, the network's first three months supply.
        beginnings as (
            select
                {{ by }},
                sum(n_labelled) as n_first,
                sum(n_events) as n_first_events,
                sum(n_missed_events) as n_first_missed
            from
                (
                    select *, dense_rank() over (partition by {{ by }} order by month) as age
                    from {{ months }}
                    where site_id <> ''
                ) as aged
            where age <= 3
            group by {{ by }}
        ),
        whole_studies as (
            select
                {{ by }},
                has_thirds,
                coalesce(
                    {{ ratio("n_study_events", "n_study") }}, {{ ratio("n_first_events", "n_first") }}
                ) as usual_mortality,
                coalesce(n_judged_events, nullif(n_first_events, 0)) as n_usual_events,
                coalesce(
                    {{ ratio("n_judged_missed", "n_judged_events") }}, {{ ratio("n_first_missed", "n_first_events") }}
                ) as usual_missed
            from {{ studies }}
            inner join beginnings using ({{ by }})
            where site_id = ''
        ),
        site_studies as (
            select
                {{ by }},
                site_id,
                n_study,
                {{ ratio("n_study_high", "n_study") }} as study_high,
                {{ ratio("n_study_events", "n_study") }} as study_mortality,
                case
                    when n_judged_events >= 20 then {{ ratio("n_judged_missed", "n_judged_events") }}
                end as study_missed
            from {{ studies }}
            where n_study >= 100
        ),
        ratios as ({{ sitecover.study_ratios(studies, by) }}),
        referenced_months as (
            select *, is_complete or n - n_labelled <= 0.02 * n as is_settled
            from {{ months }}
            inner join whole_studies using ({{ by }})
            left join site_studies using ({{ by }}, site_id)
            left join
                (select {{ by }}, site_id, ratio as site_ratio, variance as site_variance from ratios) as site_ratios
                using ({{ by }}, site_id)
            left join
                (
                    select {{ by }}, ratio as whole_ratio, new_site_variance from ratios where site_id = ''
                ) as whole_ratios using ({{ by }})
        ),
        -- At the usual mortality, n_alike stays would have the deaths that the scores and the study's ratio expect.
        -- Deaths vary no
        -- more than that many stays' would, so the ratio can be tested as a share. A move toward the network's ratio
        -- is no alarm.
        calibration_months as (
            select
                *,
                expected_events * coalesce(
                    case side when 1 then greatest(site_ratio, whole_ratio) else least(site_ratio, whole_ratio) end, 1
                )
                / usual_mortality as n_alike,
                (1 - usual_mortality) / usual_mortality / coalesce(site_variance, new_site_variance) as n_study_alike
            from referenced_months
            cross join (values (-1), (1)) as sides(side)
            where usual_mortality > 0 and usual_mortality < 1
        )
        {% set series = sitecover.share_series %}
    {# Fixed limits on the top third and on deaths serve sites that the study does not know, whose own first months may
       already be broken. A fall in deaths to the network's usual rate is no alarm. #}
    select
        {{ by }},
        {{ series("risk", "'top third'", k="n_high", of="n", was="study_high", least_shift=0.1, wobble=0.03) }}
    from referenced_months
    union all
    select {{ by }}, {{ series("risk", "'top third floor'", k="n_high", of="n", limit=0.1, side=-1, least_shift=0.02) }}
    from referenced_months
    where n_study is null
    union all
    select
        {{ by }}, {{ series("risk", "'top third ceiling'", k="n_high", of="n", limit=0.8, side=1, least_shift=0.02) }}
    from referenced_months
    where n_study is null and has_thirds
    union all
    select
        {{ by }},
        {{ series("risk", "'unscored'", k="n_unscored", of="n + n_unscored", limit=0.1, side=1, least_shift=0.02) }}
    from referenced_months
    union all
    select
        {{ by }},
        {{ series(
            "event_coverage", "'missed deaths'", k="n_missed_events", of="n_events", side=1, least_shift=0.05, wobble=0.02,
            was="greatest(usual_missed, coalesce(study_missed, 0), alpha)", among="n_usual_events",
        ) }}
    from referenced_months
    where n_usual_events > 0
    union all
    select
        {{ by }}, {{ series("outcome", "'pending'", k="n - n_labelled", of="n", limit=0.1, side=1, least_shift=0.05) }}
    from referenced_months
    where is_complete
    union all
    select
        {{ by }},
        {{ series("outcome", "'more deaths'", k="n_events", of="n_labelled", was="study_mortality", side=1, least_shift=0.005, least_part=0.5, wobble=0.005) }}
    from referenced_months
    where is_settled
    union all
    select
        {{ by }},
        {{ series(
            "outcome", "'fewer deaths'", k="n_events", of="n_labelled", side=-1, least_shift=0.005, least_part=0.5, wobble=0.005,
            was="case when usual_mortality < study_mortality then usual_mortality else study_mortality end",
        ) }}
    from referenced_months
    where is_settled
    union all
    select
        {{ by }},
        {{ series("outcome", "'deaths floor'", k="n_events", of="n_labelled", limit="coalesce(nullif(usual_mortality, 0) / 4, 0.01)", side=-1, least_part=0.5) }}
    from referenced_months
    where is_settled and n_study is null
    union all
    select
        {{ by }},
        {{ series(
            "calibration", "'ratio ' || side", k="n_events", of="greatest(round(n_alike), n_events)", side="side",
            least_part="case site_id when '' then 0.2 else 0.15 end",
            was="case when n_study_alike is not null then usual_mortality end", among="ceil(n_study_alike)",
        ) }}
    from calibration_months
    where is_settled
{% endmacro %}

{# Select-list items for `share_alarms`: the share `k` `of` some stays, against what it `was` `among` the study's or against a
   fixed `limit`, which is a reference of very many stays. #}
{% macro share_series(kind, series, k, of, was=none, among="n_study", limit=none, side=0, least_shift=0, least_part=0, wobble=0) %}
    '{{ kind }}' as kind,
    site_id,
    {{ series }} as series,
    month,
    cast({{ of }} as bigint) as n,
    {{ k }} as k,
    cast({{ among if limit is none else 1000000000 }} as bigint) as n_study,
    {{ sitecover.to_double(was if limit is none else limit) }} as study_share,
    {{ side }} as side,
    {{ sitecover.double(least_shift) }} as least_shift,
    {{ sitecover.to_double(least_part) }} as least_part,
    {{ sitecover.double(wobble) }} as wobble
{% endmacro %}

{# A row a site of `studies`, and the network: the `ratio` of observed to expected deaths that new stays are held to, and the
   `variance` of its logarithm. A site's own ratio is noisy, so it is drawn toward the network's as far as the sites agree
   (empirical Bayes), but by two standard errors at most. A site that the study lacks may be a tenth off the network's too. #}
{% macro study_ratios(studies, by) %}
    {% set total = sitecover.total %}
    with
        wholes as (
            select
                {{ by }},
                (n_study_events + 0.5e0) / (study_expected + 0.5e0) as whole_ratio,
                1 - {{ sitecover.ratio("n_study_events", "n_study + 1") }} as share_without,
                n_study_events + 0.5e0 as whole_events
            from {{ studies }}
            where site_id = '' and n_study > 0
        ),
        sites as (
            select
                *,
                ln((n_study_events + 0.5e0) / (whole_ratio * (study_expected + 0.5e0))) as gap,
                share_without / (whole_ratio * (study_expected + 0.5e0)) as noise
            from {{ studies }}
            inner join wholes using ({{ by }})
        ),
        spreads as (
            select
                {{ by }},
                greatest(({{ total("gap * gap / noise") }} - count(*) + 1) / {{ total("1 / noise") }}, 0) as spread
            from sites
            where site_id <> ''
            group by {{ by }}
        ),
        pulls as (select *, noise / (noise + spread) as pull from sites inner join spreads using ({{ by }}))
    select
        {{ by }},
        site_id,
        whole_ratio * exp(gap - sign(gap) * least(pull * abs(gap), 2 * sqrt(noise))) as ratio,
        share_without / whole_events + case when site_id <> '' then (1 - pull) * noise else 0 end as variance,
        share_without / whole_events + spread + 0.01 as new_site_variance
    from pulls
{% endmacro %}

{# `months` has site_id, measurement, month, n, n_missing, n_study and n_study_missing. #}
{% macro missingness_shares(months, by) %}
    select
        {{ by }},
        {{ sitecover.share_series(
            "missingness", "measurement", k="n_missing", of="n", was=sitecover.ratio("n_study_missing", "n_study"), least_shift=0.05, wobble=0.02
        ) }}
    from {{ months }}
{% endmacro %}

{# The share of an input's values that lie outside the study's range, which holds 96% of the study's or more. Sites differ in
   it, so each is held to its own first months, and to a fixed limit. `months` also has n_outside, null without a range. #}
{% macro input_shares(months, by) %}
    {% set series = sitecover.share_series %}
    select
        {{ by }},
        {{ series("input", "measurement || ' values'", k="n_outside", of="n - n_missing", was="null", among="null", side=1, least_shift=0.08, wobble=0.01) }}
    from {{ months }}
    where n_outside is not null
    union all
    select
        {{ by }},
        {{ series("input", "measurement || ' values limit'", k="n_outside", of="n - n_missing", limit=0.3, side=1, least_shift=0.05) }}
    from {{ months }}
    where n_outside is not null
{% endmacro %}
