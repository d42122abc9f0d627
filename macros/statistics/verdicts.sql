{# Whether coverage, under the thresholds really used, is below or above 1 - alpha: exact one-sided binomial tests, with
   Holm's correction over the units that share the columns `by`, of which alpha is one. The three verdicts share 5%.
   Survivors get least of it, since they are most of the stays and so are nearly tested twice.

   `results` has those and the `unit` columns, n and coverage; and if `by_outcome`, n_events, coverage_0 and coverage_1.
   Each coverage gets a verdict, and a detectable_shortfall: how far under the target the true coverage must lie to be
   called `under` four times in five.

   is_within_margin is what the stays show, where a verdict is what they fail to disprove: an exact one-sided test at 5%,
   with no correction, that coverage is above the target less sitecover_margin. #}
{% macro verdicts(results, by, unit, by_outcome=true) %}
    {% set sizes = {"": "n", "_0": "n - n_events", "_1": "n_events"} if by_outcome else {"": "n"} %}
    {% set questions = sitecover.questions() %}
    {% set levels = {"": questions.every_site.level, "_0": questions.covers_non_events.level, "_1": questions.covers_events.level} %}
    {% set levels = levels if by_outcome else {"": levels.values() | sum | round(9)} %}
    with
        tests as (
            {% for suffix, n in sizes.items() %}
                select
                    {{ by }},
                    {{ unit }},
                    '{{ suffix }}' as among,
                    {{ sitecover.double(levels[suffix]) }} as level,
                    {{ n }} as n,
                    ({{ n }}) * (1 - coverage{{ suffix }}) as n_missed
                from {{ results }}
                {% if not loop.last %}
                    union all
                {% endif %}
            {% endfor %}
        ),
        made_tests as (
            select
                *,
                count(*) over (partition by {{ by }}, among) as n_tests,
                least(alpha + {{ sitecover.number_setting("margin") }}, 0.999999) as most_allowed
            from tests
            where n > 0
        ),
        sizes as (
            select n, alpha
            from made_tests
            union all
            select n, most_allowed as alpha
            from made_tests
        ),
        law as ({{ sitecover.binomial_misses("sizes") }}),
        lower_sums as (
            select
                *,
                {{ sitecover.small_total("probability", "over (partition by n, alpha order by n_misses rows unbounded preceding)") }}
                as lower_tail
            from law
        ),
        tails as (select n, alpha, n_misses, lower_tail, 1 - lower_tail + probability as upper_tail from lower_sums),
        -- A mean over assignments is not a whole count, and is rounded against the finding.
        counts as (
            select *, cast(floor(n_missed + 1e-6) as bigint) as fewest, cast(ceil(n_missed - 1e-6) as bigint) as most
            from made_tests
        ),
        p_values as (
            select
                *,
                coalesce(upper_tail, case when n_missed > n * alpha then 0 else 1 end) as p_under,
                coalesce(lower_tail, case when n_missed < n * alpha then 0 else 1 end) as p_over
            from counts
            left join
                (select n, alpha, n_misses as fewest, upper_tail from tails) as upper_tails using (n, alpha, fewest)
            left join (select n, alpha, n_misses as most, lower_tail from tails) as lower_tails using (n, alpha, most)
        ),
        steps as (
            select
                *
                {% for side in ["under", "over"] %}
                    ,
                    p_{{ side }} * (
                        n_tests + 1 - rank() over (partition by {{ by }}, among order by p_{{ side }})
                    ) as step_{{ side }}
                {% endfor %}
            from p_values
        ),
        -- The fewest misses that are `under` whatever the other tests show.
        limits as (
            select n, alpha, level, n_tests, min(n_misses) as n_decisive
            from (select distinct n, alpha, level, n_tests from made_tests) as families
            inner join tails using (n, alpha)
            where upper_tail * n_tests <= level
            group by n, alpha, level, n_tests
        ),
        -- The most misses that are within the margin.
        allowances as (
            select n, alpha as most_allowed, max(n_misses) as n_allowed
            from tails
            where lower_tail <= {{ questions.every_site.margin_level }}
            group by n, alpha
        ),
        judged_tests as (
            select
                {{ by }},
                {{ unit }},
                among,
                case
                    when max(step_under) over (partition by {{ by }}, among order by p_under) <= level
                    then 'under'
                    when n * alpha < 5 - 1e-9
                    then 'too_few'
                    when max(step_over) over (partition by {{ by }}, among order by p_over) <= level
                    then 'over'
                    else 'consistent'
                end as verdict,
                {{ sitecover.wilson(sitecover.ratio("n_decisive - 0.5", "n"), "n", 1, z=0.8416212335729143) }}
                - alpha as shortfall,
                coalesce(most <= n_allowed, false) as is_within_margin
            from steps
            left join limits using (n, alpha, level, n_tests)
            left join allowances using (n, most_allowed)
        )
    select
        {{ by }},
        {{ unit }}
        {% for suffix in sizes %}
            ,
            coalesce(max(case when among = '{{ suffix }}' then verdict end), 'too_few') as verdict{{ suffix }},
            max(case when among = '{{ suffix }}' then shortfall end) as detectable_shortfall{{ suffix }},
            bool_or(among = '{{ suffix }}' and is_within_margin) as is_within_margin{{ suffix }}
        {% endfor %}
    from judged_tests
    group by {{ by }}, {{ unit }}
{% endmacro %}

{# About how many more stays, beside the `n` with this `coverage`, would settle it four times in five: show it to be within
   the margin or, if it is seen to be outside, under the target. Ten misses or fewer say too little of the true coverage,
   which is then taken to be the target; nor is it ever taken to be higher. #}
{% macro stays_needed(coverage, n) %}
    {% set least_allowed = "greatest(1 - alpha - " ~ sitecover.number_setting("margin") ~ ", 0)" %}
    {% set truth = "case when (" ~ n ~ ") * (1 - " ~ coverage ~ ") > 10.000001 then least(" ~ coverage ~ ", 1 - alpha) else 1 - alpha end" %}
    {% set line = "case when " ~ truth ~ " > " ~ least_allowed ~ " + 1e-4 then " ~ least_allowed ~ " else 1 - alpha end" %}
    {% set n_all %}
        ceil(pow(
            (1.644854 * sqrt({{ line }} * (1 - {{ line }})) + 0.841621 * sqrt({{ truth }} * (1 - {{ truth }}))) / nullif({{ truth }} - {{ line }}, 0), 2
        ))
    {% endset %}
    cast(case when {{ n_all }} > {{ n }} then {{ n_all }} - ({{ n }}) else {{ n }} end as bigint)
{% endmacro %}
