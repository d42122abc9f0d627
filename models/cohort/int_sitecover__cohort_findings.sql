-- A row a check on which stays the cohort keeps.
{{ config(enabled=sitecover.is_studying()) }}
{% set share = "case when step in ('no site', 'no outcome', 'no supplied probability', 'no admission time') then 0.1 else 0.5 end" %}
{% set counts = ["n_events", "n", "n_kept_events", "n_kept"] %}
{% set is_sharing = sitecover.setting("study") is not none and not sitecover.setting("predictors") %}
with
    empty_cohort as (
        select
            {{ sitecover.finding(
                "empty_cohort",
                subject="'cohort'",
                n_affected="cast(min(n_stays) = 0 as int)",
                n_checked=1,
                detail=sitecover.five_examples("case when n_removed > 0 then concat('left out: ', step) end"),
            ) }}
        from {{ ref("sitecover__cohort_flow") }}
    ),
    -- A tenth lost to missing values, or half to a step that the user asked for.
    left_out as (
        select
            {{ sitecover.finding(
                "left_out",
                subject="step",
                n_affected="case when n_removed >= " ~ share ~ " * n_input then n_removed end",
                n_checked="n_input",
            ) }}
        from {{ ref("sitecover__cohort_flow") }}
        cross join (select max(n_stays) as n_input from {{ ref("sitecover__cohort_flow") }}) as totals
        where step <> 'input'
    ),
    -- Sites that lose every stay, or most, to missing values. The results are silent on them.
    sites as (
        select
            site_id,
            sum(n) as n,
            {{ sitecover.tally("n", "exclusion is null") }} as n_kept,
            {{ sitecover.tally("n", "exclusion = 'site too small'") }} as n_small,
            {{ sitecover.tally("n", "exclusion = 'no outcome'") }} as n_no_outcome,
            {{ sitecover.tally("n", "exclusion = 'no supplied probability'") }} as n_no_risk
        from {{ ref("int_sitecover__exclusions") }}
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
    ),
    lost_sites as (
        select
            {{ sitecover.finding(
                "lost_sites",
                subject="loss || ', ' || reason",
                n_affected="count(*)",
                n_checked="max(n_sites)",
                detail=sitecover.five_examples("site_id"),
            ) }}
        from reasons
        where loss is not null
        group by loss, reason
    ),
    -- Each reason's stays beside those that were kept, where their outcomes are known: overall, and by site.
    site_outcomes as (
        select site_id, exclusion, {{ sitecover.tally("n") }} as n, {{ sitecover.tally("outcome * n") }} as n_events
        from {{ ref("int_sitecover__exclusions") }}
        where outcome is not null
        group by site_id, exclusion
    ),
    kept as (select site_id, n as n_kept, n_events as n_kept_events from site_outcomes where exclusion is null),
    pairs as (
        select *, 0.01e0 / count(*) over (partition by exclusion) as level
        from site_outcomes
        inner join kept using (site_id)
        where exclusion is not null
    ),
    wholes as (
        select *
        from
            (
                select exclusion, sum(n) as n, sum(n_events) as n_events
                from site_outcomes
                where exclusion is not null
                group by exclusion
            ) as lost
        cross join (select sum(n_kept) as n_kept, sum(n_kept_events) as n_kept_events from kept) as totals
    ),
    left_out_differ as (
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
                detail=sitecover.five_examples("case when is_different then site_id end"),
            ) }}
        from (select *, {{ sitecover.rates_differ(*counts, level="level") }} as is_different from pairs) as judged
        group by exclusion
    ),
    -- All predictors are tested on the same stays, so one score's nulls cost the others theirs.
    cost_of_scores as (
        select
            {{ sitecover.finding(
                "cost_of_a_score",
                subject="'stays without ' || predictor",
                n_affected="n_cost",
                n_checked="n_all",
                detail="'they hold ' || n_cost_events || ' of the ' || n_all_events || " ~ sitecover.say(" deaths"),
            ) }}
        from {{ ref("int_sitecover__unscored") }}
    ),
    -- A score that skips the patients who die looks better than it is.
    unscored_events as (
        select
            {{ sitecover.finding(
                "unscored_events",
                subject="'predictor ' || predictor",
                n_affected="case when share_unscored > " ~ sitecover.limit_of("scores_events", "most") ~ " then n_unscored end",
                n_checked="n_events",
            ) }}
        from {{ ref("int_sitecover__unscored") }}
    ),
    -- A hospital with no death can still send counts. If it could not, a file that withholds its deaths would show
    -- 1 to 10.
    one_outcome as (
        select
            {{ sitecover.finding(
                "one_outcome",
                subject="'cohort'",
                n_affected="case when sum(n_events) in (0, sum(n)) and " ~ (not is_sharing) ~ " then sum(n) end",
                n_checked="sum(n)",
                event=sitecover.event_definition(),
            ) }}
        from {{ ref("sitecover__sites") }}
    )
select *
from empty_cohort
union all
select *
from left_out
union all
select *
from lost_sites
union all
select *
from left_out_differ
union all
select *
from cost_of_scores
union all
select *
from unscored_events
union all
select *
from one_outcome
