{# Those of the numeric `features` that may take one value throughout one of the `sites`. The `sample` clears those that it
   shows to vary at every site, which spares the `stays` a wide scan. Raw extremes there are quick, and clear every other
   that has no code, no infinity and two values at each site. #}
{% macro maybe_constant(stays, site, features, sample, sites) %}
    {% set flags, unsettled, doubts, doubted = [], [], [], [] %}
    {% for feature in features %}
        {% do flags.append("coalesce(min(x_" ~ feature.index ~ ") = max(x_" ~ feature.index ~ "), true)") %}
    {% endfor %}
    {% for place in sitecover.flagged_places(
        "select " ~ sitecover.array_of(flags or ["false"]) ~ " as flags from " ~ sites ~ " left join " ~ sample ~ " using (site_id) group by site_id", flags | length
    ) %}
        {% set feature = features[place - 1] %}
        {% set low, high = sitecover.to_double("min(" ~ feature.sql ~ ")"), sitecover.to_double("max(" ~ feature.sql ~ ")") %}
        {% set has_codes = sitecover.codes_of(feature, sitecover.setting("missing_codes")) %}
        {% do unsettled.append(feature) %}
        {% do doubts.append("true" if has_codes else low ~ " = " ~ high ~ " or greatest(abs(" ~ low ~ "), abs(" ~ high ~ ")) >= " ~ sitecover.infinity()) %}
    {% endfor %}
    {% for place in sitecover.flagged_places(
        "select " ~ sitecover.array_of(doubts or ["false"]) ~ " as flags from " ~ stays ~ " group by " ~ site.sql, doubts | length
    ) %}
        {% do doubted.append(unsettled[place - 1]) %}
    {% endfor %}
    {{ return(doubted) }}
{% endmacro %}

{# A number that takes one value throughout a site, and many elsewhere. `counts` says how likely that is by chance. Of the
   `numbers`, only the `doubted` are read. #}
{% macro check_constant_at_site(stays, site, numbers, doubted, counts) %}
    {% set constants, sizes, described = [], [], [[0, "''"]] %}
    {% for column in numbers %}
        {% set value = sitecover.as_feature(column, sitecover.setting("missing_codes")) if column in doubted else none %}
        {% do constants.append("case when min(" ~ value ~ ") = max(" ~ value ~ ") then min(" ~ value ~ ") end" if value else sitecover.to_double("null")) %}
        {% do sizes.append("count(" ~ value ~ ")" if value else "count(*)") %}
        {% do described.append([loop.index, sitecover.literal(column.name)]) %}
    {% endfor %}
    with
        packed as (
            select
                {{ sitecover.as_id(site) }} as site_id,
                {{ sitecover.array_of(constants or [sitecover.double(0)]) }} as constants,
                {{ sitecover.array_of(sizes or ["count(*)"]) }} as sizes
            from {{ stays }}
            group by 1
        ),
        sites as (
            select
                site_id,
                column_name,
                {{ sitecover.array_item("constants", "place") }} as number,
                {{ sitecover.array_item("sizes", "place") }} as n_at_site
            from packed
            cross join {{ sitecover.rows(described, ["place", "column_name"], "described") }}
            where place > 0 and site_id is not null
        ),
        spreads as (
            select column_name, sum(n) as n_all
            from {{ counts }}
            where number is not null
            group by column_name
            having count(*) > 2
        ),
        judged as (
            select
                *,
                number is not null
                and n_at_site >= 10
                and n_at_site * ln((coalesce(n, 0) + 1e0) / (n_all + 1)) < ln(1e-6)
                and bool_or(number is null and n_at_site > 0) over (partition by column_name) as is_stuck
            from sites
            inner join spreads using (column_name)
            left join {{ counts }} using (column_name, number)
        )
    select
        {{ sitecover.finding(
            "constant_at_site",
            subject="column_name",
            n_affected=sitecover.tally(1, "is_stuck"),
            n_checked="count(*)",
            detail=sitecover.five_examples("case when is_stuck then site_id || ' has ' || regexp_replace(cast(number as " ~ dbt.type_string() ~ "), '[.]0$', '') end"),
        ) }}
    from judged
    group by column_name
{% endmacro %}
