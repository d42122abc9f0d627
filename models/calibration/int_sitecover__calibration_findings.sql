-- A row a check on selection, fits and thresholds.
{{ config(enabled=sitecover.is_studying()) }}
{% set groupings = ref("int_sitecover__groupings") %}
{# Where no measurement is ever missing, nothing is lacking, unless a rule that needs one was named. #}
{% set is_asked = sitecover.is_named("rules") and sitecover.sql_rules() | selectattr("groups", "in", ["selected", "random"]) | list | length > 0 %}
{% set no_measurement %}
    select
        {{ sitecover.finding(
            "no_measurement",
            subject="'selection'",
            n_affected=sitecover.tally(1, "measurement is null"),
            n_checked="count(*)",
            least=sitecover.setting("min_missing_share"), most=sitecover.setting("max_missing_share"), n=sitecover.setting("min_state_stays"),
        ) }}
    from {{ groupings }}
    where {{ is_asked }} or (select count(*) from {{ ref("sitecover__missingness_by_site") }} where n_missing > 0) > 0
{% endset %}
{% set no_spread %}
    select
        {{ sitecover.finding(
            "one_selection_site",
            subject="'spread'",
            n_affected=sitecover.tally(1, "selected_by = 'name'"),
            n_checked="count(*)",
        ) }}
    from {{ groupings }}
{% endset %}
{% set few_sites %}
    select
        {{ sitecover.finding(
            "new_site",
            subject="'rule ' || rule",
            n_affected=sitecover.tally(1, "threshold = " ~ sitecover.infinity()),
            n_checked="count(*)",
            detail="'it needs ' || max(needs) || ' It had as few as ' || min(n) || case when bool_or(threshold = " ~ sitecover.infinity()
            ~ " and rank <= n) then ', or too few stays in a cell' else '' end",
        ) }}
    from {{ ref("sitecover__thresholds") }}
    inner join {{ ref("sitecover__rules") }} using (rule)
    where method = 'sites'
    group by rule
{% endset %}
{% set adjusted = sitecover.adjusted_groups() %}
{% set group_cutoffs = "select " ~ sitecover.finding(
    "group_cutoffs", "'patient groups'", adjusted | length, sitecover.group_names() | length, detail=sitecover.literal(adjusted | join(", "))
) %}
{% set stay_cells = "(select * from " ~ ref("sitecover__thresholds") ~ " where method <> 'sites') as cells" %}
with
    findings as (
        {{ sitecover.union_checks([
            few_sites,
            group_cutoffs,
            no_measurement,
            no_spread,
            sitecover.check_calibration_cells(stay_cells, sitecover.setting("min_cell_stays")),
            sitecover.check_convergence(ref("sitecover__predictor_metrics")),
        ]) }}
    )
select
    check_name,
    -- Nobody chose a default rule, so its limits are only noted. A sample too small for pooled suits no rule.
    case when not is_chosen and rule <> 'pooled' then 'note' else severity end as severity,
    subject,
    n_affected,
    n_checked,
    unit,
    message,
    detail,
    code
from findings
left join {{ ref("sitecover__rules") }} on subject = 'rule ' || rule
