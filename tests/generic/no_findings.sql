{% test no_findings(model, check) %}
    {{ sitecover.failures_of("select * from " ~ model ~ " where severity <> 'note' and check_name = " ~ sitecover.literal(check)) }}
{% endtest %}
