-- A row a site and fold, a tenth of its patients: the unit to which designs give roles. Arrays go by feature index.
{{ config(enabled=sitecover.is_studying()) }}
{% set n_features = sitecover.n_features() %}
{% set lowest, highest = [], [] %}
{# An audit needs extremes only to find site descriptors. Masks rule out most features, which then need not be read. #}
{% set unread = [] if sitecover.setting("predictors") else sitecover.partly_recorded(ref("int_sitecover__cohort"), n_features) %}
{% for index in range(1, n_features + 1) %}
    {% do lowest.append("cast(" ~ ("null" if index in unread else "min(x_" ~ index ~ ")") ~ " as " ~ dbt.type_string() ~ ")") %}
    {% do highest.append("cast(" ~ ("null" if index in unread else "max(x_" ~ index ~ ")") ~ " as " ~ dbt.type_string() ~ ")") %}
{% endfor %}
select
    cohort.site_id,
    cohort.fold,
    count(*) as n,
    {{ sitecover.tally("cohort.outcome") }} as n_events,
    min(admitted_on) as first_admitted_on,
    max(admitted_on) as last_admitted_on,
    {{ sitecover.array_of(sitecover.missing_counts(n_features)) }} as missing_counts,
    {{ sitecover.array_of(lowest or ["''"]) }} as lowest_values,
    {{ sitecover.array_of(highest or ["''"]) }} as highest_values
from {{ ref("int_sitecover__cohort") }} as cohort
inner join {{ ref("stg_sitecover__stays") }} as stays on cohort.stay_id = stays.stay_id
group by cohort.site_id, cohort.fold
