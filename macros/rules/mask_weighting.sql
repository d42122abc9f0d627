{# All calibration scores, weighted toward the test stays' mix of states. #}
{% macro rule_mask_weighting() %}
    {{ return({"cell": "state", "thresholds": "int_sitecover__mask_weighting_thresholds", "needs_test_stays": true}) }}
{% endmacro %}
