{# A calibrator's summary of its inputs, and the checks of new stays against it. calibrators/review.py makes the same. #}
{# A row a column of `value_counts`, with its `n` recorded values. Of numbers, `low` and `high` leave out 2% and at least ten
   values at each end, and are rounded outward to two digits. #}
{% macro rough_ranges(counts) %}
    with
        ranked as (
            select
                *,
                sum(n) over (partition by column_name order by number, word) as n_up_to,
                sum(n) over (partition by column_name) as n_all
            from {{ counts }}
            where number is not null or word is not null
        ),
        ends as (
            select
                column_name,
                max(n_all) as n,
                min(case when n_up_to > greatest(10, 0.02 * n_all) then number end) as low,
                max(case when n_all - n_up_to + n > greatest(10, 0.02 * n_all) then number end) as high
            from ranked
            group by column_name
        )
    select
        column_name,
        n
        {% for name, outward in {"low": "floor", "high": "ceil"}.items() %}
            {% set step = "pow(" ~ sitecover.double(10) ~ ", floor(log10(greatest(abs(" ~ name ~ "), 1e-30))) - 1)" %},
            case when n >= 50 and low < high then {{ outward }} ({{ name }} / {{ step }}) * {{ step }} end as {{ name }}
        {% endfor %}
    from ends
{% endmacro %}

{# Three widths outside the range or, for a positive one, under a fifth of its low end. #}
{% macro is_far(value, low, high) %}
    {% set least = [low - 3 * (high - low)] + ([low / 5] if low > 0 else []) %}
    {{ return(value ~ " not between " ~ sitecover.double(least | max) ~ " and " ~ sitecover.double(high + 3 * (high - low))) }}
{% endmacro %}

{# A text in the study's spelling, if it differs from just one of its `levels` in case or outer spaces. #}
{% macro respelled(value, levels) %}
    {% set spellings = {} %}
    {% for level in levels %} {% do spellings.setdefault(level.strip(" ") | lower, []).append(level) %} {% endfor %}
    case
        lower(trim({{ value }}))
        {% for loose, found in spellings.items() if found | length == 1 %}
            when {{ sitecover.literal(loose) }} then {{ sitecover.literal(found[0]) }}
        {% else %} when '' then null
        {% endfor %}
        else {{ value }}
    end
{% endmacro %}

{# One scan judges every input that a calibrator reads. A fault counts if it has 5% of the values, or most at one site.
   A long history would hide a new fault, so the latest month with 20 stays is also judged alone. #}
{% macro check_new_values(stays, roles, calibrator, subject_suffix) %}
    {% set tests = [] %}
    {% if calibrator.low is not none %}
        {% set score = "(" ~ sitecover.as_score(calibrator.risk, calibrator.scale, calibrator.frozen.missing_codes, is_as_stored=true) ~ ")" %}
        {% do tests.append(["far_values", calibrator.risk.name, score, sitecover.is_far(score, calibrator.low, calibrator.high), 0.05]) %}
        {% do tests.append(["shrunken_values", calibrator.risk.name, score, "abs" ~ score ~ " < " ~ sitecover.double(calibrator.high / 20), 0.999999]) %}
    {% endif %}
    {% for name, feature in calibrator.features.items() if feature.is_read %}
        {% do tests.append(["empty_input", name, "1", feature.value ~ " is null", 0.999999]) %}
        {% if feature.is_value_read and feature.low is not none %}
            {% do tests.append(["far_values", name, feature.value, sitecover.is_far(feature.value, feature.low, feature.high), 0.05]) %}
        {% elif feature.is_value_read and feature.levels %}
            {% set known = [] %}
            {% for level in feature.levels %} {% do known.append(sitecover.literal(level)) %}
            {% endfor %}
            {% do tests.append(["unseen_levels", name, feature.value, feature.value ~ " not in (" ~ known | join(", ") ~ ")", feature.share_rare + 0.05]) %}
        {% endif %}
    {% endfor %}
    {% for name, is_other in calibrator.other_levels.items() if not calibrator.features.get(name, {}).get("levels") %}
        {% do tests.append(["unseen_levels", name, "1", is_other, 0]) %}
    {% endfor %}
    {% set sizes, faults, described = [], [], [[0, "''", "''", 0]] %}
    {% for code, name, value, is_fault, most in tests %}
        {% do sizes.append("count(" ~ value ~ ")") %}
        {% do faults.append(sitecover.tally(1, is_fault)) %}
        {% do described.append([loop.index, "'" ~ code ~ "'", sitecover.literal(name ~ subject_suffix), most]) %}
    {% endfor %}
    with
        packed as (
            select
                {{ sitecover.as_id(roles.site) }} as site_id,
                cast(
                    {{ "date_trunc('month', " ~ sitecover.as_time(roles.admitted_at) ~ ")" if roles.admitted_at else "null" }}
                    as date
                ) as month,
                count(*) as n_stays,
                {{ sitecover.array_of(sizes or ["count(*)"]) }} as sizes,
                {{ sitecover.array_of(faults or ["count(*)"]) }} as faults
            from {{ stays }}
            group by 1, 2
        ),
        latest as (
            select
                case
                    when max(case when n_stays >= 20 then month end) > min(month)
                    then max(case when n_stays >= 20 then month end)
                end as latest_month
            from (select month, sum(n_stays) as n_stays from packed group by month) as months
        ),
        sites as (
            select
                site_id,
                test,
                input || period as input,
                most,
                sum({{ sitecover.array_item("sizes", "place") }}) as n,
                sum({{ sitecover.array_item("faults", "place") }}) as n_faults
            from packed
            cross join latest
            cross join {{ sitecover.rows(described, ["place", "test", "input", "most"], "described") }}
            cross join (values (''), (' in the latest month')) as periods(period)
            where place > 0 and (period = '' or month >= latest_month)
            group by 1, 2, 3, 4
        ),
        inputs as (
            select
                test,
                input,
                sum(n) as n,
                sum(n_faults) as n_faults,
                sum(n_faults) > max(most) * sum(n) and (max(most) < 0.999 or sum(n) >= 20) as is_common,
                test = 'far_values' and sum(n) >= 20 and 2 * sum(n_faults) > sum(n) as is_refused,
                nullif(
                    {{ sitecover.five_examples("case when most < 0.999 and n >= 20 and n_faults > greatest(most, 0.5) * n then site_id end") }},
                    ''
                ) as sites
            from sites
            group by test, input
        )
    {% for code, test, is_found in [
        ["empty_input", "empty_input", "is_common"],
        ["shrunken_values", "shrunken_values", "is_common"],
        ["unseen_levels", "unseen_levels", "is_common or sites is not null"],
        ["far_values", "far_values", "(is_common or sites is not null) and not is_refused"],
        ["mostly_far_values", "far_values", "is_refused"],
    ] %}
        select
            {{ sitecover.finding(code, subject="input", n_affected="case when " ~ is_found ~ " then n_faults end", n_checked="n", detail="'most at ' || sites") }}
        from inputs
        where test = '{{ test }}' {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}
