{# Reading a variable: checked, and with its default. A build does this thousands of times, so the usual case is a lookup. #}
{% macro setting(name) %}
    {% set spec, value = sitecover.variables()[name], var("sitecover_" ~ name, none) %}
    {% if value is not none %} {{ return(sitecover.checked("sitecover_" ~ name, value, spec)) }} {% endif %}
    {% set has_preset = var("sitecover_source", none) or var("sitecover_paper", none) or project_name == "sitecover" %}
    {{ return(sitecover.implied_default(name, spec[0]) if has_preset or name in ["predictors", "intervals", "keep_stay"] else spec[0]) }}
{% endmacro %}

{# A numeric setting as a SQL double. #}
{% macro number_setting(name) %} {{ return(sitecover.double(sitecover.setting(name))) }} {% endmacro %}

{# A list of numbers as a one-column SQL relation. #}
{% macro list_setting(name, column) %}
    {% set rows = [] %}
    {% for value in sitecover.setting(name) %} {% do rows.append([sitecover.double(value)]) %} {% endfor %}
    {{ return(sitecover.rows(rows, [column], name)) }}
{% endmacro %}

{# The model or seed of the user's project, the package.model, or the [source, table] that a variable names. #}
{% macro relation_setting(name) %}
    {% set value = sitecover.setting(name) %}
    {% if value is not string %} {{ return(source(value[0], value[1])) }} {% endif %}
    {% set package, _, model = value.rpartition(".") %}
    {{ return(ref(package or project_name, model)) }}
{% endmacro %}

{# A mapping variable, with the defaults of `specs` filled in. A default of "required" must be given. #}
{% macro with_defaults(name, given, specs) %}
    {% set result = {} %}
    {% do sitecover.checked(name, given, [none, "mapping"]) %}
    {% for key in given if key not in specs %}
        {% do sitecover.fail(name ~ " has no setting " ~ tojson(key) ~ ". It takes " ~ specs | join(", ") ~ ".") %}
    {% endfor %}
    {% for key, spec in specs.items() %}
        {% if given.get(key) is not none %}
            {% do result.update({key: sitecover.checked(name ~ "." ~ key, given[key], spec)}) %}
        {% elif spec[0] == "required" %} {% do sitecover.fail(name ~ " needs " ~ key ~ ".") %}
        {% else %} {% do result.update({key: spec[0]}) %}
        {% endif %}
    {% endfor %}
    {{ return(result) }}
{% endmacro %}

{% macro fit_settings() %}
    {% set specs = sitecover.fit_variables() %}
    {% set sections = {} %}
    {% for predictor in specs %} {% do sections.update({predictor: [{}, "mapping"]}) %} {% endfor %}
    {% set result = sitecover.with_defaults("sitecover_fit_settings", sitecover.setting("fit_settings"), sections) %}
    {% for predictor, spec in specs.items() %}
        {% do result.update({
            predictor: sitecover.with_defaults("sitecover_fit_settings." ~ predictor, result[predictor], spec)
        }) %}
    {% endfor %}
    {{ return(result) }}
{% endmacro %}
