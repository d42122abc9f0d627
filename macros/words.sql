{# Text for people: errors, and our sentences in the user's words. #}
{% macro fail(message) %} {% do exceptions.raise_compiler_error("sitecover: " ~ message) %} {% endmacro %}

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

{# Our own text, which is written about death, in the words of sitecover_outcome_names. #}
{% macro worded(text) %}
    {% set absence, event = (sitecover.setting("outcome_names") + ["", ""])[:2] %}
    {% if not text or [absence, event] == ["survival", "death"] %} {{ return(text) }} {% endif %}
    {% set words = {"survival": absence, "survivors": "patients without " ~ event, "death": event, "deaths": event ~ " cases"} %}
    {% set parts = [] %}
    {% for part in modules.re.split("(?i)\\b(" ~ words | join("|") ~ ")\\b", text) %}
        {% set word = words.get(part | lower, part) %}
        {% do parts.append(word[:1] | upper ~ word[1:] if part[:1].isupper() else word) %}
    {% endfor %}
    {{ return(parts | join) }}
{% endmacro %}

{# The same as a SQL string. #}
{% macro say(text) %} {{ return(sitecover.literal(sitecover.worded(text))) }} {% endmacro %}
