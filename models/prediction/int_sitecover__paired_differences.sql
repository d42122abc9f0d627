-- A row a predictor, other predictor and measure (auroc or brier): their difference over all tested patients, and its
-- variance with each patient paired with themself. For AUROC that is DeLong, DeLong and Clarke-Pearson's (1988).
{{ config(enabled=sitecover.is_studying() and sitecover.has_several_predictors()) }}
{% set total, mean = sitecover.total, sitecover.mean %}
with
    -- Risks compare only within a fit. Beside one, a supplied probability is ranked among the same stays.
    tested as (
        {% if sitecover.setting("predictors") %}
            select assignment as risk_source, predictor, stay_id, risk, outcome, {{ sitecover.bin_of("risk") }} as bin
            from {{ ref("int_sitecover__risks") }}
            where role = 'test'
        {% else %}
            select risk_source, predictor, stay_id, risk, outcome, {{ sitecover.bin_of("risk") }} as bin
            from {{ ref("int_sitecover__site_risks") }}
            where is_tested
        {% endif %}
    ),
    bins as (
        select
            risk_source,
            predictor,
            bin
            {% for label in [0, 1] %}
                {% set n = sitecover.tally(1, "outcome = " ~ label) %},
                sum({{ n }}) over (partition by risk_source, predictor order by bin)
                - {{ n }} as n_under_bin_{{ label }},
                sum({{ n }}) over (partition by risk_source, predictor) as n_{{ label }}
            {% endfor %}
        from tested
        group by risk_source, predictor, bin
    ),
    -- The share of each outcome's stays that have a lower risk, ties counting half.
    shares as (
        select
            predictor,
            stay_id,
            outcome,
            (risk - outcome) * (risk - outcome) as squared_error
            {% for label in [0, 1] %}
                {% set n = "count(case when outcome = " ~ label ~ " then 1 end) over (partition by risk_source, predictor, bin" %},
                {{ sitecover.ratio("n_under_bin_" ~ label ~ " + " ~ n ~ " order by risk) - 0.5e0 * " ~ n ~ ", risk)", "n_" ~ label) }}
                as share_under_{{ label }}
            {% endfor %}
        from tested
        inner join bins using (risk_source, predictor, bin)
    ),
    placements as (
        select
            predictor,
            stay_id,
            outcome,
            {{ mean("case outcome when 1 then share_under_0 else 1 - share_under_1 end") }} as auroc,
            {{ mean("squared_error") }} as brier
        from shares
        group by predictor, stay_id, outcome
    ),
    -- An AUROC varies within each outcome apart, and a Brier score over all patients.
    gains as (
        select
            ours.predictor,
            theirs.predictor as other_predictor,
            measure,
            case measure when 'auroc' then ours.outcome else 1 end as stratum,
            case measure when 'auroc' then ours.auroc - theirs.auroc else ours.brier - theirs.brier end as gain
        from placements as ours
        inner join placements as theirs on ours.stay_id = theirs.stay_id and ours.predictor <> theirs.predictor
        cross join (values ('auroc'), ('brier')) as measures(measure)
    ),
    strata as (
        select
            predictor,
            other_predictor,
            measure,
            stratum,
            {{ mean("gain") }} as gain,
            greatest({{ mean("gain * gain") }} - pow({{ mean("gain") }}, 2), 0) / nullif(count(gain) - 1, 0) as variance
        from gains
        where gain is not null
        group by predictor, other_predictor, measure, stratum
    )
select
    predictor,
    other_predictor,
    measure,
    max(case when stratum = 1 then gain end) as paired_difference,
    case when count(variance) = count(*) then {{ total("variance") }} end as paired_variance
from strata
group by predictor, other_predictor, measure
