{% macro setting(name) %}
    {% set spec = sitecover.variables()[name] %}
    {% set value = var("sitecover_" ~ name, none) %}
    {% if value is none %} {{ return(sitecover.implied_default(name, spec[0])) }} {% endif %}
    {{ return(sitecover.checked("sitecover_" ~ name, value, spec)) }}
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

{% macro fail(message) %} {% do exceptions.raise_compiler_error("sitecover: " ~ message) %} {% endmacro %}

{# True while dbt is running nodes, when their parents exist; false while it parses, compiles or writes docs, and
   under --empty. #}
{% macro is_running() %}
    {{ return(execute and flags.WHICH in ["build", "run", "test", "retry"] and not flags.EMPTY) }}
{% endmacro %}

{# A question that names the candidate with most pairs of letters in common with `name`, if one is near enough. #}
{% macro suggestion(name, candidates) %}
    {% set best, pairs = namespace(score=0.4, text=""), modules.re.findall("(?=(..))", " " ~ name | lower ~ " ") %}
    {% for candidate in candidates %}
        {% set others = modules.re.findall("(?=(..))", " " ~ candidate | lower ~ " ") %}
        {% set score = 2 * (pairs | select("in", others) | list | length) / (pairs | length + others | length) %}
        {% if score >= best.score %}
            {% set best.score = score %} {% set best.text = "Did you mean " ~ candidate ~ "? " %}
        {% endif %}
    {% endfor %}
    {{ return(best.text) }}
{% endmacro %}

{# Until it is given stays or a calibrator to apply, the package builds nothing. #}
{% macro is_studying() %}
    {{ return(sitecover.setting("stays") is not none or sitecover.setting("source") is not none) }}
{% endmacro %}

{% macro has_several_predictors() %}
    {{ return((sitecover.setting("predictors") + sitecover.setting("risk_columns")) | length > 1) }}
{% endmacro %}

{% macro is_configured() %} {{ return(sitecover.is_studying() or sitecover.is_applying()) }} {% endmacro %}

{% macro is_supported() %} {{ return(target.type in ["duckdb", "postgres", "spark"]) }} {% endmacro %}

{# A model's relation, for an analysis. A ref would stop dbt wherever the user has switched the models off. #}
{% macro built(name) %}
    {{ return(graph.nodes.get("model.sitecover." ~ name, {}).get("relation_name", name) if execute else name) }}
{% endmacro %}

{# Our own text, which is written about death, in the words of sitecover_outcome_names. #}
{% macro worded(text) %}
    {% set absence, event = (sitecover.setting("outcome_names") + ["", ""])[:2] %}
    {% if not text or [absence, event] == ["survival", "death"] %} {{ return(text) }} {% endif %}
    {% set words = {"survival": absence, "survivors": absence ~ " cases", "death": event, "deaths": event ~ " cases"} %}
    {% set parts = [] %}
    {% for part in modules.re.split("(?i)\\b(" ~ words | join("|") ~ ")\\b", text) %}
        {% set word = words.get(part | lower, part) %}
        {% do parts.append(word[:1] | upper ~ word[1:] if part[:1].isupper() else word) %}
    {% endfor %}
    {{ return(parts | join) }}
{% endmacro %}

{# The same as a SQL string. #}
{% macro say(text) %} {{ return(sitecover.literal(sitecover.worded(text))) }} {% endmacro %}

{# The odds factor at which advice is given: the nearest to 1. The advised rules give the same sets at every one. #}
{% macro advised_odds_factor() %}
    {% set distances = [] %}
    {% for factor in sitecover.setting("odds_factors") %}
        {% do distances.append([[factor, 1 / factor] | max, factor]) %}
    {% endfor %}
    {{ return((distances | min)[1] if distances else 1) }}
{% endmacro %}
