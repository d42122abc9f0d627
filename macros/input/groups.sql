{# The patient groups of a value of sitecover_groups, among the described `columns`: {name, level, bands}. `level` is SQL
   for a stay's level as text, which is '' where the value is missing. #}
{% macro group_columns(groups, columns, codes, asked_by="sitecover_groups") %}
    {% set found = [] %}
    {% for group in groups %}
        {% set name, cuts = [group, []] if group is string else group.items() | first %}
        {% set column = sitecover.column_named(columns, name, asked_by) %}
        {% if columns and cuts and column.type != "number" %}
            {% do sitecover.fail(asked_by ~ " cuts " ~ name ~ " into bands, but it does not hold numbers. Cast it.") %}
        {% elif found | selectattr("name", "eq", column.name) | list %}
            {% do sitecover.fail(asked_by ~ " lists " ~ name ~ " twice.") %}
        {% endif %}
        {% do found.append({"name": column.name, "level": sitecover.as_level(column, cuts, codes), "bands": sitecover.band_names(cuts)}) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{% macro band_names(cuts) %}
    {% set names, before = [], namespace(text="") %}
    {% for cut in cuts %}
        {% set text = (cut | int if cut == cut | int else cut) | string %}
        {% do names.append(before.text ~ "under " ~ text) %}
        {% set before.text = text ~ " to " %}
        {% if loop.last %} {% do names.append(text ~ " and over") %} {% endif %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

{# A tie with a cut goes to the higher band. 1 and 1.0 are one level. #}
{% macro as_level(column, cuts, codes) %}
    {% if column.type != "number" %}
        {{ return("coalesce(trim(" ~ sitecover.as_feature(dict(column, type="text"), codes) ~ "), '')") }}
    {% endif %}
    {% set value = sitecover.as_feature(column, codes) %}
    case
        when {{ value }} is null
        then ''
        {% for name in sitecover.band_names(cuts) %}
            {% if loop.last %} else '{{ name }}'
            {% else %}
                when
                    {{ value }} < {{ sitecover.double(cuts[loop.index0]) }}
                    and {{ sitecover.is_other_than(value, cuts[loop.index0]) }}
                then '{{ name }}'
            {% endif %}
        {% else %}
            when abs({{ value }}) < 1e15 and {{ value }} = floor({{ value }})
            then cast(cast({{ value }} as bigint) as {{ dbt.type_string() }})
            else cast({{ column.sql }} as {{ dbt.type_string() }})
        {% endfor %}
    end
{% endmacro %}

{# The columns of sitecover_groups, in lower case. #}
{% macro group_names() %}
    {% set names = [] %}
    {% for group in sitecover.setting("groups") %}
        {% do names.append((group if group is string else group | first) | lower) %}
    {% endfor %}
    {{ return(names) }}
{% endmacro %}

{# Those on which the user has asked cut-offs to depend: by sitecover_adjust_for, or by freezing or gating a panel rule. #}
{% macro adjusted_groups() %}
    {% if sitecover.setting("adjust_for") is not none %}
        {{ return(sitecover.setting("adjust_for") | map("lower") | list) }}
    {% endif %}
    {% set named = [sitecover.setting("freeze").get("rule"), sitecover.setting("gates").get("rule")] %}
    {{ return(sitecover.group_names() if "panel_label" in named or "panel_risk" in named else []) }}
{% endmacro %}
