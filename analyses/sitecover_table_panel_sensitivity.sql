-- Missingness minus risk terciles in panel gap, by minimum group size.
{{ config(enabled=sitecover.is_studying()) }}
with
    rules as (select * from {{ sitecover.built("sitecover__panel_sensitivity") }} where alpha = 0.1 and odds_factor = 1)
select
    predictor,
    min_group_stays,
    avg(missingness.panel_gap - risk.panel_gap) as difference,
    avg(missingness.panel_gap_standardised - risk.panel_gap_standardised) as standardised_difference
from rules as missingness
inner join rules as risk using (assignment, predictor, min_group_stays)
where missingness.rule = 'missingness' and risk.rule = 'risk_3'
group by predictor, min_group_stays
order by predictor, min_group_stays
