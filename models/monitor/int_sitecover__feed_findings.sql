-- A row a check on the feed of new stays, or on what a calibrator cannot watch in it.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set title = "' under ' || name || ' version ' || version" if sitecover.applied_versions() | length > 1 else "''" %}
{% set number = sitecover.month_number("month") %}
with
    unmonitored as (
        select
            {{ sitecover.finding(
                "unmonitored",
                subject="'new stays' || " ~ title,
                n_affected=sitecover.tally(1, "stay_id is not null and (risk is null or site_id is null or coalesce(month, stray_month) is null)"),
                n_checked="count(stay_id)",
            ) }}
        from {{ ref("int_sitecover__applied_calibrator") }}
        left join {{ ref("int_sitecover__current_stays") }} using (name, version)
        group by name, version
    ),
    stray_dates as (
        select
            {{ sitecover.finding(
                "stray_dates",
                subject="'admission times' || " ~ title,
                n_affected="count(stray_month)",
                n_checked="count(*)",
                detail=sitecover.five_examples("'in ' || " ~ sitecover.to_text("cast(extract(year from stray_month) as int)") ~ " || ' at ' || site_id"),
            ) }}
        from {{ ref("int_sitecover__current_stays") }}
        group by name, version
    ),
    reused_ids as (
        select
            {{ sitecover.finding("reused_ids", subject="kind || ' ids' || " ~ title, n_affected="case when is_reused then n end", n_checked="n") }}
        from {{ ref("int_sitecover__reused_ids") }}
    ),
    -- A site that begins in the month that another ends, or the next, and is of much the same size.
    spans as (
        select
            name,
            version,
            site_id,
            min({{ number }}) as first_number,
            max({{ number }}) as last_number,
            max(n + n_unscored) as n_most
        from {{ ref("int_sitecover__monitor_counts") }}
        group by name, version, site_id
    ),
    placed as (
        select
            *,
            first_number > min(first_number) over (partition by name, version) as is_new,
            last_number < max(last_number) over (partition by name, version) as is_gone
        from spans
    ),
    pairs as (
        select name, version, site_id, old_site_id
        from placed
        left join
            (
                select
                    name as old_name,
                    version as old_version,
                    site_id as old_site_id,
                    last_number as old_number,
                    n_most as n_old
                from placed
                where is_gone
            ) as gone
            on name = old_name
            and version = old_version
            and is_new
            and site_id <> old_site_id
            and first_number - old_number in (0, 1)
            and n_most between 0.5 * n_old and 2 * n_old
    ),
    renamed_sites as (
        select
            {{ sitecover.finding(
                "likely_renaming",
                subject="'site names' || " ~ title,
                n_affected="count(distinct case when old_site_id is not null then site_id end)",
                n_checked="count(distinct site_id)",
                detail=sitecover.five_examples("site_id || ': ' || old_site_id"),
            ) }}
        from pairs
        group by name, version
    ),
    -- A network's calibrator names other hospitals, whose stays are not meant to come here.
    silent_sites as (
        select
            {{ sitecover.finding(
                "silent_sites",
                subject="'sites of the study' || " ~ title,
                n_affected="case when max(n_monitored) > 0 then " ~ sitecover.tally(1, "first_number is null") ~ " end",
                n_checked="count(*)",
                detail=sitecover.five_examples("case when first_number is null then site_id end"),
            ) }}
        from
            (
                select distinct name, version, site_id
                from {{ ref("int_sitecover__applied_rows") }}
                where part in ('stay', 'site', 'missingness') and site_id is not null
            ) as studied
        inner join
            (select name, version from {{ ref("sitecover__calibrators") }} where calibrate_on <> 'counts') as own
            using (name, version)
        left join spans using (name, version, site_id)
        cross join (select count(*) as n_monitored from spans) as monitored
        group by name, version
    )
select *
from silent_sites
union all
select *
from unmonitored
union all
select *
from stray_dates
union all
select *
from reused_ids
union all
select *
from renamed_sites
{% for code, is_from_counts in {"no_study_stays": false, "from_counts": true}.items() %}
    union all
    select {{ sitecover.finding(code, subject="name || ' version ' || version", n_affected=1, n_checked=1) }}
    from {{ ref("sitecover__calibrators") }}
    where n_seen is null and (calibrate_on = 'counts') = {{ is_from_counts }} and {{ sitecover.is_applied() }}
{% endfor %}
{% if sitecover.setting("acknowledged") %}
    union all
    select
        {{ sitecover.finding("unread_acknowledgement", subject="'sitecover_acknowledged'", n_affected="count(fault)", n_checked="count(*)", detail=sitecover.five_examples("fault")) }}
    from
        (
            select
                case
                    when coalesce(kind, '') not in ('{{ sitecover.alarm_kinds() | join("', '") }}')
                    then 'the kind ' || coalesce(kind, 'is blank')
                    when month is null
                    then 'a month that is not like 2026-03'
                    when site_id <> {{ sitecover.all_sites() }} and is_known is null
                    then 'the site ' || site_id
                end as fault
            from {{ ref("stg_sitecover__acknowledged") }}
            left join
                (select distinct site_id, true as is_known from {{ ref("int_sitecover__monitor_counts") }}) as sites
                using (site_id)
        ) as faults
{% endif %}
