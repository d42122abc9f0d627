{# Predictors are judged in three kinds of population, each named by site_id and bit_index: a site (its id and 0), a
   patient group (all_sites and its bit), and all tested stays (all_sites and 0). #}
{% macro population() %} {{ return("predictor, site_id, bit_index") }} {% endmacro %}

{# A row a tested stay and risk source, once for its site and once for each of its groups. #}
{% macro tested_risks(risks, levels) %}
    select risk_source, predictor, site_id, 0 as bit_index, risk, outcome, site_id as own_site_id
    from {{ risks }}
    where is_tested
    {% if sitecover.setting("groups") %}
        union all
        select
            risk_source,
            predictor,
            {{ sitecover.all_sites() }} as site_id,
            bit_index,
            risk,
            outcome,
            site_id as own_site_id
        from {{ risks }}
        cross join {{ levels }}
        where is_tested and {{ sitecover.mask_bit("bit_index", sitecover.mask_words_of(risks)) }} = 1
    {% endif %}
{% endmacro %}

{# The `columns` of rows by site or group, with the sites' rows again for all tested stays. #}
{% macro with_whole(rows, columns) %}
    select
        predictor,
        case when is_whole then {{ sitecover.all_sites() }} else site_id end as site_id,
        bit_index,
        {{ columns }}
    from {{ rows }}
    cross join (values (false), (true)) as copies(is_whole)
    where not is_whole or bit_index = 0
{% endmacro %}

{# Select-list items that name a population, for a query that has a left join to int_sitecover__levels. #}
{% macro population_columns() %}
    case
        when site_id <> {{ sitecover.all_sites() }} then 'site' when bit_index > 0 then 'group' else 'all'
    end as population,
    nullif(site_id, {{ sitecover.all_sites() }}) as site_id,
    group_column,
    nullif(level, '') as group_value
{% endmacro %}

{# A patient group as findings name it, in rows with group_column and group_value. #}
{% macro group_title() %} concat_ws(': ', group_column, coalesce(group_value, 'not recorded')) {% endmacro %}
