{# Checks on which stays the cohort keeps. #}
{# A tenth lost to missing values, or half to a step that the user asked for. #}
{% macro check_left_out(flow) %}
    {% set share = "case when step in ('no site', 'no outcome', 'no supplied probability', 'no admission time') then 0.1 else 0.5 end" %}
    select
        {{ sitecover.finding(
            "left_out",
            subject="step",
            n_affected="case when n_removed >= " ~ share ~ " * n_input then n_removed end",
            n_checked="n_input",
        ) }}
    from {{ flow }}
    cross join (select max(n_stays) as n_input from {{ flow }}) as totals
    where step <> 'input'
{% endmacro %}

{# Sites that lose every stay, or most, to missing values. The results are silent on them. #}
{% macro check_lost_sites(exclusions) %}
    with
        sites as (
            select
                site_id,
                sum(n) as n,
                {{ sitecover.tally("n", "exclusion is null") }} as n_kept,
                {{ sitecover.tally("n", "exclusion = 'site too small'") }} as n_small,
                {{ sitecover.tally("n", "exclusion = 'no outcome'") }} as n_no_outcome,
                {{ sitecover.tally("n", "exclusion = 'no supplied probability'") }} as n_no_risk
            from {{ exclusions }}
            where site_id is not null
            group by site_id
        ),
        reasons as (
            select
                site_id,
                case
                    when n_kept = 0 then 'whole sites' when 2 * (n_no_outcome + n_no_risk) > n then 'most of a site'
                end as loss,
                case
                    when 2 * (n_no_outcome + n_no_risk) > n and n_no_risk > n_no_outcome
                    then 'no supplied probability'
                    when 2 * (n_no_outcome + n_no_risk) > n
                    then 'no outcome'
                    when n_small > 0
                    then 'too small'
                    else 'other reasons'
                end as reason,
                count(*) over () as n_sites
            from sites
        )
    select
        {{ sitecover.finding(
            "lost_sites",
            subject="loss || ', ' || reason",
            n_affected="count(*)",
            n_checked="max(n_sites)",
            detail=sitecover.first_names("site_id"),
        ) }}
    from reasons
    where loss is not null
    group by loss, reason
{% endmacro %}

{# Each reason's stays beside those that were kept, where their outcomes are known: overall, and by site. #}
{% macro check_left_out_differ(exclusions) %}
    with
        sites as (
            select site_id, exclusion, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("outcome * n") }} as n_events
            from {{ exclusions }}
            where outcome is not null
            group by site_id, exclusion
        ),
        kept as (select site_id, n as n_kept, n_events as n_kept_events from sites where exclusion is null),
        pairs as (
            select *, 0.01e0 / count(*) over (partition by exclusion) as level
            from sites
            inner join kept using (site_id)
            where exclusion is not null
        ),
        wholes as (
            select *
            from
                (
                    select exclusion, sum(n) as n, sum(n_events) as n_events
                    from sites
                    where exclusion is not null
                    group by exclusion
                ) as lost
            cross join (select sum(n_kept) as n_kept, sum(n_kept_events) as n_kept_events from kept) as totals
        )
        {% set counts = ["n_events", "n", "n_kept_events", "n_kept"] %}
    select
        {{ sitecover.finding(
            "left_out_differ",
            subject="'outcomes, ' || exclusion",
            n_affected="case when " ~ sitecover.rates_differ(*counts, level="0.01e0") ~ " then n end",
            n_checked="n + n_kept",
            detail=sitecover.percent(sitecover.ratio("n_events", "n")) ~ " || ' had the event, against ' || "
                ~ sitecover.percent(sitecover.ratio("n_kept_events", "n_kept")),
        ) }}
    from wholes
    union all
    select
        {{ sitecover.finding(
            "left_out_differ_at_sites",
            subject="'outcomes by site, ' || exclusion",
            n_affected=sitecover.tally(1, "is_different"),
            n_checked="count(*)",
            detail=sitecover.first_names("case when is_different then site_id end"),
        ) }}
    from (select *, {{ sitecover.rates_differ(*counts, level="level") }} as is_different from pairs) as judged
    group by exclusion
{% endmacro %}

{# All predictors are tested on the same stays, so one score's nulls cost the others theirs. #}
{% macro check_cost_of_scores(unscored) %}
    select
        {{ sitecover.finding(
            "cost_of_a_score",
            subject="'stays without ' || predictor",
            n_affected="n_cost",
            n_checked="n_all",
            detail="'they hold ' || n_cost_events || ' of the ' || n_all_events || " ~ sitecover.say(" deaths"),
        ) }}
    from {{ unscored }}
{% endmacro %}

{# A score that skips the patients who die looks better than it is. #}
{% macro check_unscored_events(unscored) %}
    select
        {{ sitecover.finding(
            "unscored_events",
            subject="'predictor ' || predictor",
            n_affected="case when share_unscored > 0.05 then n_unscored end",
            n_checked="n_events",
        ) }}
    from {{ unscored }}
{% endmacro %}

{# A hospital with no death can still send counts. If it could not, a file that withholds its deaths would show 1 to 10. #}
{% macro check_one_outcome(sites) %}
    {% set is_sharing = sitecover.setting("study") is not none and not sitecover.setting("predictors") %}
    select
        {{ sitecover.finding(
            "one_outcome",
            subject="'cohort'",
            n_affected="case when sum(n_events) in (0, sum(n)) and " ~ (not is_sharing) ~ " then sum(n) end",
            n_checked="sum(n)",
        ) }}
    from {{ sites }}
{% endmacro %}
