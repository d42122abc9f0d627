{# Tests for the marts, or for a user's selection from them. #}
{% test calibration_cells_filled(model, min_stays=30) %}
    {{ config(severity="warn") }} {{ sitecover.failures_of(sitecover.check_calibration_cells(model, min_stays | int)) }}
{% endtest %}

{% test converged(model) %}
    {{ config(severity="warn") }} {{ sitecover.failures_of(sitecover.check_convergence(model)) }}
{% endtest %}

{% test site_coverage(model, at_least, judge="shown_to_fail") %}
    {{ sitecover.failures_of(sitecover.gate_site_coverage(model, at_least, judge)) }}
{% endtest %}

{% test selected_gap(model, at_most, judge="shown_to_fail") %}
    {{ sitecover.failures_of(sitecover.gate_selected_gap(model, at_most, judge)) }}
{% endtest %}

{% test death_coverage(model, at_least, judge="shown_to_fail") %}
    {{ sitecover.failures_of(sitecover.gate_death_coverage(model, at_least, judge)) }}
{% endtest %}
