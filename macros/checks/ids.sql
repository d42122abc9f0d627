{# Checks on ids. Columns are as `describe` gives them. #}
{% macro check_stay_ids(stays, column) %}
    with ids as (select {{ sitecover.as_id(column) }} as id, count(*) as n from {{ stays }} group by 1)
    select
        {{ sitecover.finding(
            "stay_ids",
            subject=sitecover.literal(column.name),
            n_affected=sitecover.tally("n", "id is null or n > 1"),
            n_checked="sum(n)",
        ) }}
    from ids
{% endmacro %}

{# Ids that have lost digits: a float past its exact range, 4.00120E+11, or 16 digits and more that are all zeros after
   the 15th, which is as many as a spreadsheet keeps. #}
{% macro check_rounded_ids(stays, column) %}
    {% set text = "trim(leading '-' from " ~ sitecover.to_text(column.sql) ~ ")" %}
    {% if column.dtype in ["float", "real", "double"] %}
        {% set n_rounded = sitecover.tally(1, "abs(" ~ column.sql ~ ") between " ~ (2 ** (53 if column.dtype == "double" else 24)) ~ " and 1e308") %}
    {% else %}
        {% set exponent = sitecover.as_number({"sql": "regexp_replace(" ~ text ~ ", '.*[+]', '')", "type": "text"}) %}
        {% set n_digits = "length(regexp_replace(replace(replace(" ~ text ~ ", '.', ''), ',', ''), '[eE].*', ''))" %}
        {% set is_long = "length(" ~ text ~ ") > 15 and " ~ sitecover.matches(text, "[1-9][0-9]+") %}
        {% set n_rounded %}
            {{ sitecover.tally(1, text ~ " like '%+%' and " ~ sitecover.matches(text, "[1-9]([.,][0-9]+)?[eE][+][0-9]+")
                ~ " and (" ~ n_digits ~ " <= " ~ exponent ~ " or " ~ exponent ~ " > 15)") }}
            + case
                when bool_and(case when {{ is_long }} then {{ sitecover.matches("substr(" ~ text ~ ", 16)", "0+") }} end) and {{ sitecover.tally(1, is_long) }} >= 10
                then {{ sitecover.tally(1, is_long) }}
                else 0
            end
        {% endset %}
    {% endif %}
    select
        {{ sitecover.finding(
            "rounded_ids",
            subject=sitecover.literal(column.name),
            n_affected=n_rounded,
            n_checked="count(" ~ column.sql ~ ")",
        ) }}
    from {{ stays }}
{% endmacro %}

{# An id without its case, spaces and leading zeros. #}
{% macro plain_id(id) %}
    trim(
        leading '0'
        from lower(replace(replace(replace(replace({{ id }}, ' ', ''), chr(9), ''), chr(13), ''), chr(160), ''))
    )
{% endmacro %}

{# `ids` has the column id, each once. A site's are named; a patient's or a stay's never are. #}
{% macro check_alike_ids(ids, subject, is_named) %}
    with
        spellings as (
            select count(*) as n {{ ", min(" ~ sitecover.in_byte_order("id") ~ ") as id" if is_named }}
            from {{ ids }}
            where id is not null
            group by {{ sitecover.plain_id("id") }}
        )
    select
        {{ sitecover.finding(
            "alike_ids",
            subject=subject,
            n_affected=sitecover.tally("n", "n > 1"),
            n_checked="sum(n)",
            detail=sitecover.five_examples("case when n > 1 then id end") if is_named else "null",
        ) }}
    from spellings
{% endmacro %}

{# The usual names of a patient's id and a stay's. The command reads this macro too. #}
{% macro id_patterns() %}
    {% set suffix = "_?(id|key|no|nr|nbr|num|number|hash)" %}
    {% set patient = "(pat|patient|subject|person|member|mrn|empi|nhs|medical_?record)" %}
    {% set stay = "((icu|patientunit)?stay|enc|encounter|visit|visit_occurrence|admission|hadm|csn|case|episode|account)" %}
    {{ return({
        "patient": patient ~ "|(.*_)?((" ~ patient ~ "|pt)" ~ suffix ~ "|mrn|uniquepid)",
        "stay": stay ~ "|(.*_)?(" ~ stay ~ suffix ~ "|csn)|(record_?)?id",
    }) }}
{% endmacro %}

{% macro named_like_ids(columns, kind) %}
    {% set found, pattern = [], sitecover.id_patterns()[kind] %}
    {% for column in columns if column.type in ["number", "text"] and modules.re.fullmatch(pattern, modules.re.sub("[ .-]+", "_", column.name | lower).strip("_")) %}
        {% do found.append(column) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{# A stay's id that repeats, though the user named another: the rows are not stays, and every test would be too sure. #}
{% macro check_repeated_stays(stays, column) %}
    {% set is_certain = modules.re.sub("[ _-]", "", column.name | lower) == "stayid" %}
    select
        {{ sitecover.finding(
            "rows_are_stays" if is_certain else "repeated_stays",
            subject=sitecover.literal(column.name),
            n_affected="case when n_distinct >= " ~ (1 if is_certain else "greatest(20, 0.001 * n)") ~ " then n - n_distinct end",
            n_checked="n",
            detail="'it has ' || n_distinct || ' values'",
        ) }}
    from (select count({{ column.sql }}) as n, count(distinct {{ column.sql }}) as n_distinct from {{ stays }}) as ids
{% endmacro %}

{# Columns that repeat as a patient's id would: by their name, or by values that are long codes, and are mostly distinct or
   never shared by both outcomes. One patient could otherwise calibrate a threshold and then test it. #}
{% macro check_patient_ids(stays, columns, counts) %}
    {% set named = sitecover.named_like_ids(columns, "patient") %}
    with
        candidates as (
            select column_name, sum(n) as n, count(*) as n_distinct
            from {{ counts }}
            where number is not null or word is not null
            group by column_name
            having
                (count(*) >= 0.5 * sum(n) or (count(*) >= 100 and max(n_1) > 0 and max(least(n_0, n_1)) = 0))
                and bool_and(
                    case
                        when word is null
                        then number >= 100000 and number = floor(number)
                        else {{ sitecover.matches("word", "[-_A-Za-z0-9]*[0-9][-_A-Za-z0-9]*") }} and length(word) >= 5
                    end
                )
                {% for column in named + sitecover.named_like_ids(columns, "stay") %}
                    and column_name <> {{ sitecover.literal(column.name) }}
                {% endfor %}
            {% for column in named %}
                union all
                select
                    {{ sitecover.literal(column.name) }} as column_name,
                    count({{ column.sql }}) as n,
                    count(distinct {{ column.sql }}) as n_distinct
                from {{ stays }}
            {% endfor %}
        )
    select
        {{ sitecover.finding(
            "patient_id",
            subject="column_name",
            n_affected="case when n_distinct >= greatest(20, 0.02 * n) then n - n_distinct end",
            n_checked="n",
        ) }}
    from candidates
{% endmacro %}

{# The checks on ids that the study and the monitor share. `roles` are the columns that the user named. #}
{% macro id_checks(stays, roles) %}
    {% set checks, named = [], [roles.stay_id, roles.site, roles.get("patient_id")] | select | unique(attribute="name") | list %}
    {# Where no two rows have even alike stay ids, as is usual, one count passes both checks on them. #}
    {% set counts %}
        select count(*), count(distinct {{ sitecover.plain_id(sitecover.as_id(roles.stay_id)) }}) from {{ stays }}
    {% endset %}
    {% set n_rows, n_ids = run_query(counts)[0] | map("int") if sitecover.is_running() and roles.stay_id.type == "text" else [1, 0] %}
    {% for code in (["stay_ids", "alike_ids"] if n_rows == n_ids else []) %}
        {% do checks.append("select " ~ sitecover.finding(code, sitecover.literal(roles.stay_id.name), n_affected=0, n_checked=n_rows)) %}
    {% else %} {% do checks.append(sitecover.check_stay_ids(stays, roles.stay_id)) %}
    {% endfor %}
    {% for column in named %} {% do checks.append(sitecover.check_rounded_ids(stays, column)) %} {% endfor %}
    {% for column in named if column.type == "text" and column.name != roles.site.name and (n_rows != n_ids or column.name != roles.stay_id.name) %}
        {% set ids = "(select distinct " ~ sitecover.as_id(column) ~ " as id from " ~ stays ~ ") as ids" %}
        {% do checks.append(sitecover.check_alike_ids(ids, sitecover.literal(column.name), is_named=false)) %}
    {% endfor %}
    {% set taken = roles.values() | map(attribute="name") | list %}
    {% for column in sitecover.named_like_ids(sitecover.describe(stays).values() | rejectattr("name", "in", taken), "stay") %}
        {% do checks.append(sitecover.check_repeated_stays(stays, column)) %}
    {% endfor %}
    {{ return(checks) }}
{% endmacro %}
