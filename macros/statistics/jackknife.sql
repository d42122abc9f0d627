{# The upper end of the middle 95% or 80% of Student's t: Abramowitz and Stegun 26.7.5, which is within 0.001 from four
   degrees of freedom. #}
{% macro t_quantile(degrees, percent=95) %}
    {% set inverse = sitecover.ratio(1, degrees) %}
    {% set first, terms = {
        95: [[12.706205, 4.302653, 3.182446], [1.959964, 2.372271, 2.822499, 2.555850, 1.589534]],
        80: [[3.077684, 1.885618, 1.637744], [1.281552, 0.846585, 0.570891, 0.259023, 0.054250]],
    }[percent] %}
    case
        {{ degrees }}
        {% for value in first %} when {{ loop.index }} then {{ value }} {% endfor %}
        else {{ terms[0] }} {% for term in terms[1:] %} + {{ term }} * pow({{ inverse }}, {{ loop.index }}) {% endfor %}
    end
{% endmacro %}

{# A 95% delete-one-site interval for each value of `by`. `estimates` has a row a site, with the `difference` over all
   sites and the same `without_site`. #}
{% macro jackknife(estimates, by) %}
    {% set margin = sitecover.t_quantile("n_sites - 1") ~ " * sqrt(variance)" %}
    with
        centred as (
            select
                *,
                without_site
                - {{ sitecover.total("without_site", "over (partition by " ~ by ~ ")") }}
                / count(*) over (partition by {{ by }}) as deviation
            from {{ estimates }}
        ),
        spreads as (
            select
                {{ by }},
                count(*) as n_sites,
                max(difference) as difference,
                (count(*) - 1) * {{ sitecover.mean("deviation * deviation") }} as variance
            from centred
            group by {{ by }}
        )
    select {{ by }}, n_sites, difference, difference - {{ margin }} as lower, difference + {{ margin }} as upper
    from spreads
{% endmacro %}

{# Each rule's selected gap minus that of `pooled`, over pooled patients and within sites, with its interval. `cells` is
   like sitecover__cells, and `by` includes alpha. #}
{% macro rule_intervals(cells, by) %}
    {% set in_state = "over (partition by " ~ by ~ ", rule, assignment, is_missing)" %}
    {% set in_rule = "over (partition by " ~ by ~ ", rule)" %}
    with
        states as (
            select *, sum(n) {{ in_state }} as n_all, sum(n_covered) {{ in_state }} as n_all_covered
            from {{ cells }}
            where is_missing is not null
        ),
        gaps as (
            select
                {{ by }},
                rule,
                assignment,
                site_id,
                max(abs({{ sitecover.ratio("n_covered", "n") }} - (1 - alpha))) as own_gap,
                max(abs({{ sitecover.ratio("n_all_covered", "n_all") }} - (1 - alpha))) as all_gap,
                max(abs({{ sitecover.ratio("n_all_covered - n_covered", "n_all - n") }} - (1 - alpha))) as others_gap
            from states
            group by {{ by }}, rule, assignment, site_id
        ),
        baseline as (
            select {{ by }}, assignment, site_id, own_gap as own_base, all_gap as all_base, others_gap as others_base
            from gaps
            where rule = 'pooled'
        ),
        differences as (
            select
                {{ by }},
                rule,
                assignment,
                site_id,
                own_gap - own_base as own,
                all_gap - all_base as whole,
                others_gap - others_base as rest
            from gaps
            inner join baseline using ({{ by }}, assignment, site_id)
            where rule <> 'pooled'
        ),
        assignments as (
            select {{ by }}, rule, count(*) as n_assignments, {{ sitecover.total("whole") }} as total_whole
            from (select distinct {{ by }}, rule, assignment, whole from differences) as wholes
            group by {{ by }}, rule
        ),
        -- Without a site, each assignment that tests it has `rest` in place of `whole`, or drops out if it tests no
        -- other.
        sites as (
            select
                {{ by }},
                rule,
                {{ sitecover.mean("own") }} as own,
                {{ sitecover.total("coalesce(rest, 0) - whole") }} as total_change,
                count(*) - count(rest) as n_lost
            from differences
            group by {{ by }}, rule, site_id
        ),
        estimates as (
            select
                {{ by }},
                rule,
                'pooled patients' as comparison,
                total_whole / n_assignments as difference,
                (total_whole + total_change) / nullif(n_assignments - n_lost, 0) as without_site
            from sites
            inner join assignments using ({{ by }}, rule)
            union all
            select
                {{ by }},
                rule,
                'within sites' as comparison,
                {{ sitecover.total("own", in_rule) }} / count(*) {{ in_rule }} as difference,
                ({{ sitecover.total("own", in_rule) }} - own) / nullif(count(*) {{ in_rule }} - 1, 0) as without_site
            from sites
        )
    select *
    from ({{ sitecover.jackknife("estimates", by ~ ", rule, comparison") }}) as intervals
{% endmacro %}
