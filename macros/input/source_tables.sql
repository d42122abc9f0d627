{# A built-in cohort's table, from a file under sitecover_source_path or from one of sitecover_source_schemas. `pattern`
   matches its name in any case, and it must have the column `key`. Gives {sql, columns}, with the columns as `describe` gives
   them, or none if it is absent and not required. Files need DuckDB. #}
{% macro source_table(name, key, pattern=none, is_required=true) %}
    {% if not execute %} {{ return({"sql": name, "columns": {}}) }} {% endif %}
    {% set path, schemas, found = sitecover.setting("source_path"), sitecover.setting("source_schemas") | map("lower") | list, [] %}
    {% if path %}
        {% set folder = modules.re.sub("([*?\\[])", "[\\1]", path) %}
        {% set globs = [sitecover.literal(folder), sitecover.literal(folder ~ "/*"), sitecover.literal(folder ~ "/*/*")] %}
        {% for (file,) in run_query("select file from glob([" ~ globs | join(", ") ~ "]) order by length(file), file") %}
            {% set match = modules.re.fullmatch("(.*[/\\\\])?(" ~ (pattern or name) ~ ")(\\.csv|\\.csv\\.gz|\\.parquet)", file, modules.re.I) %}
            {% if match or (pattern and file == path) %}
                {% set literal = sitecover.literal(modules.re.sub("([*?\\[])", "[\\1]", file)) %}
                {% set csv = none if file.lower().endswith(".parquet")
                    else literal ~ ", header = true, all_varchar = true, nullstr = ['', 'NA', 'NULL'], " ~ sitecover.quoting(literal, name) %}
                {% do found.append({
                    "place": modules.re.sub("(?i)\\.csv\\.gz$", ".csv", file),
                    "sql": "read_csv(" ~ csv ~ ")" if csv else "read_parquet(" ~ literal ~ ")",
                    "csv": csv,
                }) %}
            {% endif %}
        {% endfor %}
    {% else %} {% do found.extend(sitecover.tables_named(schemas, name, pattern or name)) %}
    {% endif %}

    {% set places = found | map(attribute="place") | unique(case_sensitive=true) | list %}
    {% if places | length > 1 %}
        {% do sitecover.fail("the table " ~ name ~ " could be any of " ~ places | join(", ") ~ ". Keep one.") %}
    {% elif not found and is_required %}
        {% do sitecover.fail(
            "sitecover_source " ~ sitecover.setting("source") ~ " needs the table " ~ name ~ ", which is not in "
            ~ (path ~ " as .csv, .csv.gz or .parquet." if path else schemas | join(" or ") ~ ".")
        ) %}
    {% elif not found %} {{ return(none) }}
    {% endif %}
    {% if found[0].csv %} {% do sitecover.stop_on_bad_lines(name, found[0].csv) %} {% endif %}
    {% set listed = [] %}
    {% for row in (run_query("describe select * from " ~ found[0].sql) if sitecover.engine().is_local else []) %}
        {% do listed.append({"name": row[0], "dtype": row[1]}) %}
    {% endfor %}
    {% set columns = sitecover.described(listed) or sitecover.describe(found[0].relation) %}
    {% if key not in columns %}
        {% do sitecover.fail("the table " ~ name ~ " has no column " ~ key ~ ". A file must begin with the release's header.") %}
    {% endif %}
    {{ return({"sql": found[0].sql, "columns": columns}) }}
{% endmacro %}

{# Athena's vocabulary files are separated by tabs and never quoted, and their names hold stray quotes. #}
{% macro quoting(file, name) %}
    {% set header = run_query(
        "select * from read_csv(" ~ file ~ ", columns = {line: 'varchar'}, auto_detect = false, header = false, delim = '\x1f', quote = '', ignore_errors = true) limit 1"
    ) | map("first") | join if name.startswith("concept") else "" %}
    {{ return("delim = '\t', quote = '', escape = ''" if "\t" in header and '"' not in header else "quote = '\"', escape = '\"'") }}
{% endmacro %}

{# DuckDB's own error would print the line, which is a patient's row. #}
{% macro stop_on_bad_lines(name, csv) %}
    {% do run_query("select count(columns(*)) from read_csv(" ~ csv ~ ", store_rejects = true, rejects_limit = 10)") %}
    {% for line, problem in run_query("select line, lower(cast(error_type as string)) from reject_errors order by 1, 2 limit 1") %}
        {% do sitecover.fail(
            "the table " ~ name ~ " cannot be read at line " ~ line ~ ": " ~ problem ~ ". Use the release's own file, or save it as UTF-8 CSV."
        ) %}
    {% endfor %}
{% endmacro %}

{# A source column as text, and as a number. Text that is no number is an error, never a missing value. #}
{% macro source_text(column) %} {{ return("nullif(trim(cast(" ~ column ~ " as string)), '')") }} {% endmacro %}

{% macro source_number(column) %}
    {% set text = sitecover.source_text(column) %}
    {% set problem = sitecover.literal("sitecover: " ~ column ~ " holds text that is not a number.") %}
    {{ return("coalesce(try_cast(" ~ text ~ " as double), case when " ~ text ~ " is not null then error(" ~ problem ~ ") end)") }}
{% endmacro %}

{# Ids are matched as whole numbers. As text, 7 and 7.0 would not join, and the stay's measurements would seem missing. #}
{% macro source_id(column) %}
    {% set number = sitecover.source_number(column) %}
    {% set problem = sitecover.literal("sitecover: " ~ column ~ " holds an id that is not a whole number.") %}
    {{ return("case when " ~ number ~ " % 1 <> 0 then error(" ~ problem ~ ") else cast(" ~ number ~ " as bigint) end") }}
{% endmacro %}

{% macro same_id(left, right, key) %}
    {{ return(sitecover.source_id(left ~ "." ~ key) ~ " = " ~ sitecover.source_id(right ~ "." ~ key)) }}
{% endmacro %}
