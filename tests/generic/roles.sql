{# Tests for a table with assignment, site_id and role. #}
{% test one_role_per_site(model) %} {{ sitecover.failures_of(sitecover.check_site_roles(model)) }} {% endtest %}

{% test no_empty_role(model, roles=["train", "select", "calibrate", "test"]) %}
    {{ sitecover.failures_of(sitecover.check_empty_roles(model, roles)) }}
{% endtest %}
