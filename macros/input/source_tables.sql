{# A built-in cohort's table, from a file under sitecover_source_path or from one of sitecover_source_schemas. `pattern`
   matches its name in any case. Gives {sql, columns}, or none if it is absent and not required. DuckDB only. #}
{% macro source_table(name, pattern=none, is_required=true) %}
    {% if not execute %} {{ return({"sql": name, "columns": []}) }} {% endif %}
    {% set path, found = sitecover.setting("source_path"), [] %}
    {% if path %}
        {% set folder = modules.re.sub("([*?\\[])", "[\\1]", path) %}
        {% set globs = [sitecover.literal(folder), sitecover.literal(folder ~ "/*"), sitecover.literal(folder ~ "/*/*")] %}
        {% for (file,) in run_query("select file from glob([" ~ globs | join(", ") ~ "]) order by length(file), file") %}
            {% set match = modules.re.fullmatch("(.*[/\\\\])?(" ~ (pattern or name) ~ ")(\\.csv|\\.csv\\.gz|\\.parquet)", file, modules.re.I) %}
            {% if match or (pattern and file == path) %}
                {% set literal = sitecover.literal(modules.re.sub("([*?\\[])", "[\\1]", file)) %}
                {% do found.append({
                    "place": modules.re.sub("(?i)\\.csv\\.gz$", ".csv", file),
                    "sql": "read_parquet(" ~ literal ~ ")" if file.lower().endswith(".parquet")
                        else "read_csv(" ~ literal ~ ", header = true, all_varchar = true, quote = '\"', escape = '\"', nullstr = ['', 'NA', 'NULL'])",
                }) %}
            {% endif %}
        {% endfor %}
    {% else %}
        {% set schemas = sitecover.setting("source_schemas") | map("lower") | list %}
        {% for database, schema, table in run_query("select table_catalog, table_schema, table_name from information_schema.tables")
            if (schema | lower in schemas or (database ~ "." ~ schema) | lower in schemas)
            and modules.re.fullmatch(pattern or name, table, modules.re.I) %}
            {% set sql = [sitecover.identifier(database), sitecover.identifier(schema), sitecover.identifier(table)] | join(".") %}
            {% do found.append({"place": sql, "sql": sql}) %}
        {% endfor %}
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
    {% set columns = run_query("describe select * from " ~ found[0].sql).columns[0].values() | map("lower") | list %}
    {{ return({"sql": found[0].sql, "columns": columns}) }}
{% endmacro %}

{# A source column as text, and as a number. Text that is no number is an error, never a missing value. #}
{% macro source_text(column) %} {{ return("nullif(trim(cast(" ~ column ~ " as string)), '')") }} {% endmacro %}

{% macro source_number(column) %} {{ return("cast(" ~ sitecover.source_text(column) ~ " as double)") }} {% endmacro %}
