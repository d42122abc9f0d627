-- A row a site and fold, a tenth of its patients: the unit to which designs give roles. Arrays go by feature index.
{{ config(enabled=sitecover.is_studying()) }}
{% set n_features = sitecover.n_features(ref("stg_sitecover__stays")) %}
{% set cohort, stays, lowest, highest = ref("int_sitecover__cohort"), ref("stg_sitecover__stays"), [], [] %}
{% set sample = ref("int_sitecover__sampled_stays") %}
{# An audit needs extremes only to find site descriptors. A feature that varies within a site is none, so any two different
   texts serve for it, and it need not be read. #}
{% set unread = [] if sitecover.setting("predictors") else sitecover.seen_to_vary(sample, n_features) %}
{% for index in range(1, n_features + 1) %}
    {% do lowest.append(sitecover.to_text("'0'" if index in unread else "min(x_" ~ index ~ ")")) %}
    {% do highest.append(sitecover.to_text("'1'" if index in unread else "max(x_" ~ index ~ ")")) %}
{% endfor %}
select
    cohort.site_id,
    cohort.fold,
    count(*) as n,
    {{ sitecover.tally("cohort.outcome") }} as n_events,
    min(cohort.admitted_on) as first_admitted_on,
    max(cohort.admitted_on) as last_admitted_on,
    {{ sitecover.array_of(sitecover.missing_counts(n_features)) }} as missing_counts,
    {{ sitecover.array_of(lowest or ["''"]) }} as lowest_values,
    {{ sitecover.array_of(highest or ["''"]) }} as highest_values
from {{ cohort }} as cohort
{% if unread | length < n_features %} inner join {{ stays }} as stays on cohort.stay_id = stays.stay_id {% endif %}
group by cohort.site_id, cohort.fold
