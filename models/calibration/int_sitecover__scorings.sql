-- A row an assignment, predictor and odds factor: all that turns a stay's risk and mask into scores, a risk band and
-- states. `scoring` numbers the rows, and risk_source finds their risks in int_sitecover__site_risks.
{{ config(enabled=sitecover.is_studying()) }}
select
    cast(row_number() over (order by assignment, predictor, odds_factor) as int) as scoring,
    assignment,
    predictor,
    odds_factor,
    case
        when predictor in ('{{ sitecover.setting("predictors") | join("', '") }}') then assignment else -1
    end as risk_source,
    lower_tercile,
    median_risk,
    upper_tercile,
    selected_index,
    random_index,
    clinical_index
from {{ ref("sitecover__risk_cuts") }}
inner join {{ ref("int_sitecover__groupings") }} using (assignment)
cross join {{ sitecover.list_setting("odds_factors", "odds_factor") }}
