-- A row a bundle: n stays that are tested in the same assignments, and that no rule tells apart in any. Their lowest
-- risk stands for them all, and so does the union of their masks, which is in some level of each patient group.
{{ config(enabled=sitecover.is_studying()) }}
{% set risks = ref("int_sitecover__site_risks") %}
{% set words = sitecover.mask_words_of(risks) %}
{# A Python rule may tell any two stays apart. #}
{% set by = "risk_source, predictor, site_id, outcome" ~ (", stay_id" if sitecover.has_python_rules() else "") %}
with
    stays as (select *, {{ sitecover.fine_bin("risk") }} as bin from {{ risks }} where is_tested),
    sites as (
        select site_id, bool_or(is_split) as is_split
        from
            (
                select site_id, bool_or(role = 'test') and bool_or(role <> 'test') as is_split
                from {{ ref("int_sitecover__fold_roles") }}
                group by assignment, site_id
            ) as assigned
        group by site_id
    )
select
    {{ by }},
    count(*) as n,
    min(fold) as fold,
    min(risk) as risk,
    max(risk) as highest
    {% for word in words %}, bit_or({{ word }}) as {{ word }} {% endfor %}
from stays
inner join {{ ref("int_sitecover__risk_ranges") }} using (predictor, bin)
inner join sites using (site_id)
group by
    {{ by }},
    case when is_split then fold end,
    range_number,
    case when is_cut then risk end
    {% for word in words %}, {{ word }} & kept_{{ word }} {% endfor %}
