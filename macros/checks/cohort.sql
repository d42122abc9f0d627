{# Checks on which stays the cohort keeps. #}
{# A tenth lost to missing values, or half to a step that the user asked for. #}
{% macro check_left_out(flow) %}
    {% set share = "case when step in ('no site', 'no outcome', 'no supplied probability', 'no admission time') then 0.1 else 0.5 end" %}
    select
        {{ sitecover.finding(
            "left_out", "warn", "step", "case when n_removed >= " ~ share ~ " * n_input then n_removed end", "n_input", "stays",
            "are left out for this reason. The results describe the rest alone.",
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
            "left_out", "warn", "loss || ', ' || reason", "count(*)", "max(n_sites)", "sites",
            "are left out, wholly or mostly, so the results say little or nothing of them.", sitecover.first_names("site_id"),
        ) }}
    from reasons
    where loss is not null
    group by loss, reason
{% endmacro %}

{# A score that skips the patients who die looks better than it is. #}
{% macro check_unscored_events(unscored) %}
    select
        {{ sitecover.finding(
            "unscored_events", "warn", "'predictor ' || predictor", "case when share_unscored > 0.05 then n_unscored end", "n_events", "events",
            "are in stays that it gives no score. They are left out, so its coverage describes the rest alone.",
        ) }}
    from {{ unscored }}
{% endmacro %}

{% macro check_one_outcome(sites) %}
    select
        {{ sitecover.finding(
            "one_outcome", "error", "'cohort'", "case when sum(n_events) in (0, sum(n)) then sum(n) end", "sum(n)", "stays",
            'have the same outcome, so there is nothing to calibrate. A blank outcome is unknown, and leaves its stay out. '
            ~ 'If blank means no event, give --non-event "", or set sitecover_non_event: "".',
        ) }}
    from {{ sites }}
{% endmacro %}
