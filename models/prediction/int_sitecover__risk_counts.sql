-- The stays outside training, counted once: a row a risk source, site, fold, patient group (bit_index, or 0 for
-- everyone), outcome and bin of risk. Assignments choose among these rows by site and fold. A tested stay is tested
-- n_repeats times by fits, so each row stands for n / n_repeats patients. Totals stay decimals, so that they add up
-- exactly.
{{ config(enabled=sitecover.is_studying()) }}
{% set risks = ref("int_sitecover__site_risks") %}
with
    stays as (
        select *, {{ sitecover.log_odds("risk") }} as log_odds
        from {{ risks }}
        cross join
            (
                select 0 as bit_index
                union all
                select bit_index
                from {{ ref("int_sitecover__levels") }}
            ) as everyone
        where bit_index = 0 or {{ sitecover.mask_bit("bit_index", sitecover.mask_words_of(risks)) }} = 1
    ),
    counts as (
        select
            risk_source,
            predictor,
            site_id,
            fold,
            bit_index,
            outcome,
            {{ sitecover.risk_bin("risk", sitecover.predictor_scales(with_lines=true)) }} as bin,
            count(*) as n,
            {{ sitecover.tally(1, "risk in (0, 1)") }} as n_certain,
            min(risk) as lowest,
            max(risk) as highest,
            {{ sitecover.exact_total("risk") }} as total_risk,
            {{ sitecover.exact_total("(risk - outcome) * (risk - outcome)") }} as total_squared_error,
            {{ sitecover.exact_total("log_odds") }} as total_log_odds,
            {{ sitecover.exact_total("log_odds * log_odds") }} as total_squared_log_odds
        from stays
        group by 1, 2, 3, 4, 5, 6, 7
    ),
    tests as (select assignment, site_id, fold from {{ ref("int_sitecover__fold_roles") }} where role = 'test'),
    sources as (
        select assignment as risk_source, site_id, fold, max(n_tests) over (partition by site_id) as n_repeats
        from (select *, count(*) over (partition by site_id, fold) as n_tests from tests) as counted
        union all
        select distinct -1 as risk_source, site_id, fold, 1 as n_repeats
        from tests
    )
select counts.*, n_repeats is not null as is_tested, n_repeats
from counts
left join sources using (risk_source, site_id, fold)
