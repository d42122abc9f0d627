{# Checks on the feed of new stays. `title` is SQL that names the calibrator, where there are several. #}
{% macro check_stray_dates(stays, title) %}
    select
        {{ sitecover.finding(
            "stray_dates",
            subject="'admission times' || " ~ title,
            n_affected="count(stray_month)",
            n_checked="count(*)",
            detail=sitecover.first_names("'in ' || " ~ sitecover.to_text("cast(extract(year from stray_month) as int)") ~ " || ' at ' || site_id"),
        ) }}
    from {{ stays }}
    group by name, version
{% endmacro %}

{% macro check_reused_ids(reused, title) %}
    select
        {{ sitecover.finding("reused_ids", subject="kind || ' ids' || " ~ title, n_affected="case when is_reused then n end", n_checked="n") }}
    from {{ reused }}
{% endmacro %}

{# A site that begins in the month that another ends, or the next, and is of much the same size. #}
{% macro check_renamed_sites(counts, title) %}
    {% set number = sitecover.month_number("month") %}
    with
        spans as (
            select
                name,
                version,
                site_id,
                min({{ number }}) as first_number,
                max({{ number }}) as last_number,
                max(n + n_unscored) as n_most
            from {{ counts }}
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
        )
    select
        {{ sitecover.finding(
            "likely_renaming",
            subject="'site names' || " ~ title,
            n_affected="count(distinct case when old_site_id is not null then site_id end)",
            n_checked="count(distinct site_id)",
            detail=sitecover.first_names("site_id || ': ' || old_site_id"),
        ) }}
    from pairs
    group by name, version
{% endmacro %}

{% macro check_acknowledged(acknowledged, counts) %}
    {% set fault %}
        case
            when coalesce(kind, '') not in ('{{ sitecover.alarm_kinds() | join("', '") }}') then 'the kind ' || coalesce(kind, 'is blank')
            when month is null then 'a month that is not like 2026-03'
            when site_id <> '' and is_known is null then 'the site ' || site_id
        end
    {% endset %}
    select
        {{ sitecover.finding("unread_acknowledgement", subject="'sitecover_acknowledged'", n_affected="count(fault)", n_checked="count(*)", detail=sitecover.first_names("fault")) }}
    from
        (
            select {{ fault }} as fault
            from {{ acknowledged }}
            left join (select distinct site_id, true as is_known from {{ counts }}) as sites using (site_id)
        ) as faults
{% endmacro %}
