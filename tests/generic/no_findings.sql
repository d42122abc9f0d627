{% test no_findings(model, check) %}
    {{ sitecover.failures_of("select * from " ~ model ~ " where check_name = " ~ sitecover.literal(check)) }}
{% endtest %}
