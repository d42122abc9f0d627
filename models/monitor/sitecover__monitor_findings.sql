-- A row a check on the new stays, or a sign that the live alarms look for.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set title = "' under ' || name || ' version ' || version" if sitecover.applied_versions() | length > 1 else "''" %}
{% set alarms %}
    with
        live as (select distinct name, version, kind, sign, message, site_id from {{ ref("sitecover__alarms") }} where is_live),
        networks as (select name, version, count(distinct site_id) as n_sites from {{ ref("sitecover__monitor") }} group by name, version),
        sites as (
            select name, version, kind, sign, message, n_sites, count(site_id) as n_affected, {{ sitecover.first_names("site_id") }} as detail
            from networks
            cross join {{ ref("int_sitecover__alarm_signs") }}
            left join live using (name, version, kind, sign, message)
            group by name, version, kind, sign, message, n_sites
            union all
            select name, version, kind, sign || ' across the network' as sign, message, n_sites, n_sites as n_affected, 'all sites together' as detail
            from live
            inner join networks using (name, version)
            where site_id is null
        )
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
{% endset %}
{% set unmonitored %}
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
{% endset %}
{% set without_stays %}
    {% for code, is_from_counts in {"no_study_stays": false, "from_counts": true}.items() %}
        select {{ sitecover.finding(code, subject="name || ' version ' || version", n_affected=1, n_checked=1) }}
        from {{ ref("sitecover__calibrators") }}
        where n_seen is null and (calibrate_on = 'counts') = {{ is_from_counts }} and {{ sitecover.is_applied() }}
        {{ "union all" if not loop.last }}
    {% endfor %}
{% endset %}
{% set checks = [
    "select * from " ~ ref("int_sitecover__new_findings"),
    alarms,
    unmonitored,
    without_stays,
    sitecover.check_stray_dates(ref("int_sitecover__current_stays"), title),
    sitecover.check_reused_ids(ref("int_sitecover__reused_ids"), title),
    sitecover.check_renamed_sites(ref("int_sitecover__monitor_counts"), title),
] %}
{% do checks.append("select * from " ~ ref("int_sitecover__new_record_findings")) if sitecover.has_records() %}
{% if sitecover.setting("acknowledged") %}
    {% do checks.append(sitecover.check_acknowledged(ref("stg_sitecover__acknowledged"), ref("int_sitecover__monitor_counts"))) %}
{% endif %}
{{ sitecover.with_status(sitecover.union_checks(checks)) }}
