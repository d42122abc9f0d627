-- A row an applied calibrator, site (null for all) and period of admission: how well the scores rank and add up, and
-- the share of patients in each zone. A period is a month, quarter, half or year: the shortest that has 20 events on
-- average.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set by, ratio, tally = "name, version, site_id, period", sitecover.ratio, sitecover.tally %}
{% set zones = {
    "ruled_out": "includes_0 and not includes_1", "ruled_in": "includes_1 and not includes_0", "undecided": "includes_0 = includes_1",
} %}
with
    months as (
        select
            name,
            version,
            case when is_site then site_id else {{ sitecover.all_sites() }} end as site_id,
            month,
            sum(n_events) as n_events
        from {{ ref("int_sitecover__monitor_counts") }}
        cross join (values (true), (false)) as levels(is_site)
        group by 1, 2, 3, 4
    ),
    rates as (
        select *, avg({{ sitecover.to_double("n_events") }}) over (partition by name, version, site_id) as rate
        from months
    ),
    lengths as (
        select
            *, case when rate >= 20 then 1 when 3 * rate >= 20 then 3 when 6 * rate >= 20 then 6 else 12 end as n_months
        from rates
    ),
    periods as (
        select
            name,
            version,
            site_id,
            month,
            {{ sitecover.month_number("month") }} - {{ sitecover.month_number("month") }} % n_months as period
        from lengths
    ),
    stays as (
        select {{ by }}, month, risk, shown_risk, outcome, includes_0, includes_1
        from
            (
                select
                    name,
                    version,
                    case when is_site then site_id else {{ sitecover.all_sites() }} end as site_id,
                    month,
                    risk,
                    coalesce(mended_risk, risk) as shown_risk,
                    outcome,
                    includes_0,
                    includes_1
                from {{ ref("sitecover__applied_sets") }}
                cross join (values (true), (false)) as levels(is_site)
                where not is_seen and site_id is not null and risk is not null
            ) as monitored
        inner join periods using (name, version, site_id, month)
    ),
    counts as (
        select
            {{ by }},
            min(month) as first_month,
            max(month) as last_month,
            count(*) as n_stays,
            count(outcome) as n,
            {{ tally("outcome") }} as n_events,
            {{ sitecover.total("case when outcome is not null then shown_risk end") }} as expected_events
            {% for zone, condition in zones.items() %}
                , {{ ratio(tally(1, condition), "count(*)") }} as share_{{ zone }}
            {% endfor %}
        from stays
        group by {{ by }}
    ),
    aurocs as (
        {{ sitecover.auroc(
            "(select * from stays where outcome is not null) as labelled", "counts", by.split(", ")
        ) }}
    )
select
    name,
    version,
    nullif(site_id, {{ sitecover.all_sites() }}) as site_id,
    first_month,
    last_month,
    n_stays as n,
    n as n_labelled,
    n_events,
    expected_events,
    {{ sitecover.observed_to_expected() }},
    auroc,
    {{ sitecover.auroc_limit(-1) }} as auroc_lower,
    {{ sitecover.auroc_limit(1) }} as auroc_upper
    {% for zone in zones %}
        ,
        share_{{ zone }},
        {{ sitecover.wilson("share_" ~ zone, "n_stays", -1) }} as share_{{ zone }}_lower,
        {{ sitecover.wilson("share_" ~ zone, "n_stays", 1) }} as share_{{ zone }}_upper
    {% endfor %}
from counts
left join aurocs using ({{ by }})
