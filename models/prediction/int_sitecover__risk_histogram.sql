-- A row a risk source, site or patient group, outcome and narrow bin of risk, over the tested stays. Each of them is
-- tested n_repeats times. n_flags counts the thresholds of sitecover_flag_at that the bin has reached.
{{ config(enabled=sitecover.is_studying()) }}
{% set flags = [] %}
{% for risk in sitecover.setting("flag_at") %} {% do flags.append(sitecover.double(risk)) %} {% endfor %}
with
    folds as (
        select site_id, count(*) as n_repeats
        from {{ ref("int_sitecover__fold_roles") }}
        where role = 'test'
        group by site_id, fold
    ),
    sites as (select site_id as own_site_id, max(n_repeats) as n_repeats from folds group by site_id),
    stays as (
        select *, {{ sitecover.logit("least(greatest(risk, 1e-6), 1 - 1e-6)") }} as log_odds
        from ({{ sitecover.tested_risks(ref("int_sitecover__site_risks"), ref("int_sitecover__levels")) }}) as tested
    )
select
    risk_source,
    predictor,
    site_id,
    bit_index,
    outcome,
    case risk_source when -1 then 1 else n_repeats end as n_repeats,
    {{ sitecover.risk_group("risk", ["0.02e0", "0.05e0", "0.1e0", "0.2e0", "0.4e0", "0.7e0"]) }} as risk_band,
    {{ sitecover.risk_group("risk", flags) }} - 1 as n_flags,
    cast(floor(8 * log_odds) as int) as bin,
    count(*) as n,
    {{ sitecover.tally(1, "risk in (0, 1)") }} as n_certain,
    {{ sitecover.total("risk") }} as total_risk,
    {{ sitecover.total("(risk - outcome) * (risk - outcome)") }} as total_squared_error,
    {{ sitecover.total("log_odds") }} as total_log_odds,
    {{ sitecover.total("log_odds * log_odds") }} as total_squared_log_odds
from stays
inner join sites using (own_site_id)
group by 1, 2, 3, 4, 5, 6, 7, 8, 9
