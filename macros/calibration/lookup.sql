{# SQL for the threshold that a stay of int_sitecover__scores meets under a rule: the largest of its groups'. `thresholds`
   is an array of int_sitecover__threshold_arrays, with two places for each bit that divides the `family`. #}
{% macro largest_threshold(thresholds, family, panel_bits) %}
    {% set items = [] %}
    {% for bit in {"all": [0], "panel": panel_bits or [0]}.get(family, [family ~ "_bit"]) %}
        {% do items.append(sitecover.array_item(thresholds, (2 * loop.index - 1) ~ " + " ~ bit)) %}
    {% endfor %}
    {{ return("greatest(" ~ items | join(", ") ~ ")" if items | length > 1 else items[0]) }}
{% endmacro %}

{# SQL for each bit that is in some assignment's panel, in the order of their places. #}
{% macro panel_bits() %}
    {% set bits, query = [], "select distinct bit_index from " ~ ref("int_sitecover__groups") ~ " where family = 'panel' order by 1" %}
    {% for index in sitecover.whole_numbers(query) %} {% do bits.append(sitecover.mask_bit(index, [])) %} {% endfor %}
    {{ return(bits) }}
{% endmacro %}
