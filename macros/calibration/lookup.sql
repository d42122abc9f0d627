{# One number for a scoring, a risk band, the three states and the bin that holds `score_0`. It finds a stay's few candidates
   among int_sitecover__set_steps. #}
{% macro lookup_number(bin) %}
    cast(
        128 * (32 * scoring + 8 * (risk_band - 1) + 4 * selected_bit + 2 * random_bit + clinical_bit) + {{ bin }} as int
    )
{% endmacro %}

{% macro lookup_bin(score_0) %} {{ return(sitecover.bin_of(score_0, n_bins=127)) }} {% endmacro %}

{# A bin of int_sitecover__risk_ranges. #}
{% macro fine_bin(risk) %}
    {{ return(sitecover.bin_of("least(greatest(" ~ risk ~ ", 0), 1)", n_bins=8192)) }}
{% endmacro %}
