{# Which parts of the package a build has, and what dbt is doing. #}
{# Until it is given stays or a calibrator to apply, the package builds nothing. #}
{% macro is_studying() %}
    {{ return(var("sitecover_stays", none) is not none or sitecover.setting("source") is not none) }}
{% endmacro %}

{% macro has_several_predictors() %}
    {{ return((sitecover.setting("predictors") + sitecover.setting("risk_columns")) | length > 1) }}
{% endmacro %}

{% macro is_configured() %} {{ return(sitecover.is_studying() or sitecover.is_applying()) }} {% endmacro %}

{# True while dbt is running nodes, when their parents exist; false while it parses, compiles or writes docs, and
   under --empty. #}
{% macro is_running() %}
    {{ return(execute and flags.WHICH in ["build", "run", "test", "retry"] and not flags.EMPTY) }}
{% endmacro %}

{# Whether the user set a variable that has a default. #}
{% macro is_named(name) %} {{ return(var("sitecover_" ~ name, none) is not none) }} {% endmacro %}

{% macro is_mending() %} {{ return(sitecover.is_studying() and sitecover.setting("mend")) }} {% endmacro %}
