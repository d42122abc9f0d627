-- A row a check on the new stays, or a sign that the live alarms look for.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set title = "' under ' || name || ' version ' || version" if sitecover.applied_versions() | length > 1 else "''" %}
with
    live as (
        select distinct name, version, kind, sign, message, site_id from {{ ref("sitecover__alarms") }} where is_live
    ),
    networks as (
        select name, version, count(distinct site_id) as n_sites
        from {{ ref("sitecover__monitor") }}
        group by name, version
    ),
    sites as (
        select
            name,
            version,
            kind,
            sign,
            message,
            n_sites,
            count(site_id) as n_affected,
            {{ sitecover.five_examples("site_id") }} as detail
        from networks
        cross join {{ ref("int_sitecover__alarm_signs") }}
        left join live using (name, version, kind, sign, message)
        group by name, version, kind, sign, message, n_sites
        union all
        select
            name,
            version,
            kind,
            sign || ' across the network' as sign,
            message,
            n_sites,
            n_sites as n_affected,
            'all sites together' as detail
        from live
        inner join networks using (name, version)
        where site_id is null
    ),
    findings as (
        select
            kind || '_alarm' as check_name,
            'warn' as severity,
            sign || {{ title }} as subject,
            n_affected,
            n_sites as n_checked,
            case when detail = 'all sites together' then 'sites, taken together,' else 'sites' end as unit,
            message,
            nullif(detail, '') as detail,
            kind || '_alarm' as code
        from sites
        union all
        select *
        from {{ ref("int_sitecover__new_findings") }}
        union all
        select *
        from {{ ref("int_sitecover__feed_findings") }}
        {% if sitecover.has_records() %}
            union all
            select *
            from {{ ref("int_sitecover__new_record_findings") }}
        {% endif %}
    )
    {{ sitecover.with_status("select * from findings") }}
