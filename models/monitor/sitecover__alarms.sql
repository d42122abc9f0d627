-- A row an applied calibrator, site, month and alarm, with its likely cause. The site is null for all sites together.
-- An alarm is live if it is among the last three months that its test could judge, unless those show it to be over or
-- it has been acknowledged. A site that falls silent so keeps its alarms.
{{ config(enabled=sitecover.is_applying(), tags=["sitecover_monitor"]) }}
{% set columns = "name, version, site_id, month, kind, series, sign, has_alarm, is_sudden, is_back" %}
{% set latest_first = "over (partition by name, version, site_id, kind, series order by month desc)" %}
with
    tests as (
        select {{ columns }}
        from {{ ref("int_sitecover__monitor_tests") }}
        union all
        select {{ columns }}
        from {{ ref("int_sitecover__input_tests") }}
    ),
    aged as (
        select *, row_number() {{ latest_first }} as age, first_value(is_back) {{ latest_first }} as is_over from tests
    ),
    alarms as (
        select name, version, site_id, month, kind, sign, bool_or(age <= 3 and (is_sudden or not is_over)) as is_current
        from aged
        where has_alarm
        group by name, version, site_id, month, kind, sign
    ),
    acknowledged as (
        {% if sitecover.setting("acknowledged") %}
            select site_id, kind, max(month) as seen_up_to
            from {{ ref("stg_sitecover__acknowledged") }}
            group by site_id, kind
        {% else %}select {{ sitecover.all_sites() }} as site_id, '' as kind, cast(null as date) as seen_up_to
        {% endif %}
    ),
    judged as (
        select *, coalesce(month <= seen_up_to, false) as is_acknowledged
        from alarms
        left join acknowledged using (site_id, kind)
    )
select
    name,
    version,
    nullif(site_id, {{ sitecover.all_sites() }}) as site_id,
    month,
    kind,
    sign,
    message,
    is_current and not is_acknowledged as is_live,
    is_acknowledged
from judged
inner join {{ ref("int_sitecover__alarm_signs") }} using (kind, sign)
