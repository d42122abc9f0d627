-- A row a check on the new stays or their patient groups, or a sign that the live alarms look for.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set title = "' under ' || name || ' version ' || version" if sitecover.applied_versions() | length > 1 else "''" %}
with
    live as (
        select distinct name, version, kind, sign, message, site_id from {{ ref("sitecover__alarms") }} where is_live
    ),
    networks as (
        select
            name, version, count(distinct site_id) as n_sites, max({{ sitecover.month_number("month") }}) as last_number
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
    -- A calibrator holds no figures by group, so a group is held to the target, over the last twelve months.
    group_months as (
        select
            name,
            version,
            alpha,
            group_column,
            group_value,
            month,
            count(*) as n_stays,
            count(case when outcome = 1 then is_covered end) as n,
            {{ sitecover.tally(1, "outcome = 1 and is_covered") }} as n_covered
        from {{ ref("sitecover__applied_sets") }}
        inner join {{ ref("int_sitecover__new_groups") }} using (name, version, stay_id)
        inner join networks using (name, version)
        inner join {{ ref("int_sitecover__applied_calibrator") }} using (name, version)
        where not is_seen and {{ sitecover.month_number("month") }} > last_number - 12
        group by name, version, alpha, group_column, group_value, month
    ),
    patient_groups as (
        select
            name,
            version,
            alpha,
            group_column,
            group_value,
            {{ sitecover.tally("n") }} as n,
            {{ sitecover.tally("n_covered") }} as n_covered
        from group_months
        group by name, version, alpha, group_column, group_value
    ),
    -- A column is unread if it has no value, or if the months since its last would have held ten at the earlier rate.
    group_columns as (
        select
            name,
            version,
            group_column,
            count(group_value) > 0 as has_values,
            {{ sitecover.tally("n_stays", "month > last_filled") }}
            * {{ sitecover.tally("n_stays", "group_value is not null") }}
            >= 10 * {{ sitecover.tally("n_stays", "month <= last_filled") }} as is_unread
        from
            (
                select
                    *,
                    max(case when group_value is not null then month end) over (
                        partition by name, version, group_column
                    ) as last_filled
                from group_months
            ) as filled
        group by name, version, group_column
    ),
    testable_groups as (
        select
            *,
            {{ sitecover.ratio("n_covered", "n") }} as coverage,
            count(*) over (partition by name, version) as n_groups
        from patient_groups
        inner join group_columns using (name, version, group_column)
        where n > 0 and has_values
    ),
    judged_groups as (
        select
            *,
            {{ sitecover.group_title() }} as place,
            {{ sitecover.is_below("coverage", "n", "1 - alpha - " ~ sitecover.number_setting("margin"), sitecover.limit_of("every_site", "level") ~ " / n_groups") }}
            as is_short
        from testable_groups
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
        select
            {{ sitecover.finding(
                "short_groups", subject="'patient groups' || " ~ title, n_affected=sitecover.tally(1, "is_short"), n_checked="count(*)",
                detail=sitecover.five_examples("case when is_short then place end"),
            ) }}
        from judged_groups
        group by name, version
        union all
        select
            {{ sitecover.finding(
                "unread_groups", subject="'columns of patient groups' || " ~ title, n_affected=sitecover.tally(1, "is_unread"),
                n_checked="count(*)", detail=sitecover.five_examples("case when is_unread then group_column end"),
            ) }}
        from group_columns
        group by name, version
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
