{# What the monitor watches. `by` names the columns of one network, and the site '' stands for all its sites together. #}
{# `counts` has a row a site and month. This adds the rows of the whole network, and whether each month is complete. #}
{% macro monitored_months(counts, by) %}
    {% set sums = ["n", "n_unscored", "n_high", "n_labelled", "n_events", "n_misses", "n_missed_events"] %}
    {% set month_number = "(12 * extract(year from month) + extract(month from month))" %}
    with
        networks as (select {{ by }} from {{ counts }} group by {{ by }} having count(distinct site_id) > 1),
        all_months as (
            select {{ by }}, alpha, site_id, month, {{ sums | join(", ") }}
            from {{ counts }}
            union all
            select
                {{ by }},
                alpha,
                '' as site_id,
                month
                {% for name in sums %}, {{ sitecover.tally(name) }} as {{ name }} {% endfor %}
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
   n_study_high in the top third of risk and n_study_events deaths; n_judged_events of those, with n_judged_missed not
   covered; and, in the network's row, has_thirds, which is false if ties merge the thirds of risk. #}
{% macro site_shares(months, studies, by) %}
    {% set ratio, certain = sitecover.ratio, 1000000000 %}
    {% set is_settled = "(is_complete or n - n_labelled <= 0.02 * n)" %}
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
        referenced_months as (
            select *
            from {{ months }}
            inner join whole_studies using ({{ by }})
            left join site_studies using ({{ by }}, site_id)
        )
    {# A fixed limit is a reference of very many stays. Those on the top third and on deaths serve sites that the study
       does not know, whose own first months may already be broken. A fall in deaths to the network's usual rate is no alarm. #}
    {% for kind, series, n, k, n_study, study_share, side, least_shift, least_part, wobble, where in [
        ["risk", "top third", "n", "n_high", "n_study", "study_high", 0, 0.1, 0, 0.03, "true"],
        ["risk", "top third floor", "n", "n_high", certain, 0.1, -1, 0.02, 0, 0, "n_study is null"],
        ["risk", "top third ceiling", "n", "n_high", certain, 0.8, 1, 0.02, 0, 0, "n_study is null and has_thirds"],
        ["risk", "unscored", "n + n_unscored", "n_unscored", certain, 0.1, 1, 0.02, 0, 0, "true"],
        ["event_coverage", "missed deaths", "n_events", "n_missed_events", "n_usual_events",
            "greatest(usual_missed, coalesce(study_missed, 0), alpha)", 1, 0.05, 0, 0.02, "n_usual_events > 0"],
        ["outcome", "pending", "n", "n - n_labelled", certain, 0.1, 1, 0.05, 0, 0, "is_complete"],
        ["outcome", "more deaths", "n_labelled", "n_events", "n_study", "study_mortality", 1, 0.005, 0.5, 0.005, is_settled],
        ["outcome", "fewer deaths", "n_labelled", "n_events", "n_study",
            "case when usual_mortality < study_mortality then usual_mortality else study_mortality end", -1, 0.005, 0.5, 0.005, is_settled],
        ["outcome", "deaths floor", "n_labelled", "n_events", certain, "coalesce(nullif(usual_mortality, 0) / 4, 0.01)", -1, 0, 0.5, 0,
            is_settled ~ " and n_study is null"],
    ] %}
        select
            {{ by }},
            '{{ kind }}' as kind,
            site_id,
            '{{ series }}' as series,
            month,
            {{ n }} as n,
            {{ k }} as k,
            cast({{ n_study }} as bigint) as n_study,
            cast({{ study_share }} as {{ sitecover.double_type() }}) as study_share,
            {{ side }} as side,
            {{ sitecover.double(least_shift) }} as least_shift,
            {{ sitecover.double(least_part) }} as least_part,
            {{ sitecover.double(wobble) }} as wobble
        from referenced_months
        where {{ where }}
        {% if not loop.last %}
            union all
        {% endif %}
    {% endfor %}
{% endmacro %}

{# `months` has site_id, measurement, month, n, n_missing, n_study and n_study_missing. #}
{% macro missingness_shares(months, by) %}
    select
        {{ by }},
        'missingness' as kind,
        site_id,
        measurement as series,
        month,
        n,
        n_missing as k,
        n_study,
        {{ sitecover.ratio("n_study_missing", "n_study") }} as study_share,
        0 as side,
        {{ sitecover.double(0.05) }} as least_shift,
        0 as least_part,
        {{ sitecover.double(0.02) }} as wobble
    from {{ months }}
{% endmacro %}

{# A row a sign that something is wrong: its kind of alarm, and the rest of a sentence about the sites that show it. #}
{% macro alarm_signs() %}
    {% set rows = [] %}
    {% for row in [
        ["coverage", "coverage", "have fallen below their target coverage."],
        ["event_coverage", "death coverage", "cover fewer of their deaths than they did. Are scores joined to the wrong stays, or has the model changed?"],
        ["risk", "zero scores", "have scores that are all zero. Is a failed model being filled in with 0?"],
        ["risk", "constant scores", "have scores that are all the same. Is the model's feed stuck, or giving a default?"],
        ["risk", "reversed scores", "have scores that look reversed. Is this now the probability of survival?"],
        ["risk", "low scores", "have scores that are much lower than they were. Have they been rescaled, or has the model or its input changed?"],
        ["risk", "high scores", "have scores that are much higher than they were. Have they been rescaled, or has the model or its input changed?"],
        ["risk", "null scores", "have no score for many stays. Has the model's feed stopped?"],
        ["outcome", "pending outcomes", "lack many outcomes that should have arrived. Has the feed of outcomes stopped?"],
        ["outcome", "few deaths", "record far fewer deaths than expected. Have deaths stopped being recorded?"],
        ["outcome", "many deaths", "record far more deaths than they did. Have the patients, or the coding of outcomes, changed?"],
    ] %}
        {% do rows.append([sitecover.literal(row[0]), sitecover.say(row[1]), sitecover.say(row[2])]) %}
    {% endfor %}
    select kind, sign, message
    from {{ sitecover.rows(rows, ["kind", "sign", "message"], "causes") }}
    union all
    select distinct
        'missingness' as kind, measurement as sign, 'have moved in how often this measurement is missing.' as message
    from {{ ref("sitecover__monitor_missingness") }}
{% endmacro %}

{# A row an applied calibrator, site ('' for all together) and month of admission, with a flag for each kind of alarm. #}
{% macro alarm_flags() %}
    select
        name,
        version,
        site_id,
        month,
        max(evidence) as evidence,
        max(alarm_at) as alarm_at
        {% for kind in ["coverage", "risk", "event_coverage", "outcome"] %}
            , bool_or(has_alarm and kind = '{{ kind }}') as has_{{ kind }}_alarm
        {% endfor %}
    from {{ ref("int_sitecover__monitor_tests") }}
    group by name, version, site_id, month
{% endmacro %}
