-- A row an assignment, predictor and odds factor: all that turns a stay's risk and mask into scores and a stratum.
select
    assignment,
    predictor,
    odds_factor,
    lower_tercile,
    median_risk,
    upper_tercile,
    selected_index,
    random_index,
    clinical_index
from {{ ref("sitecover__risk_cuts") }}
inner join {{ ref("int_sitecover__groupings") }} using (assignment)
cross join {{ sitecover.list_setting("odds_factors", "odds_factor") }}
