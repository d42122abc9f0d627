{# Select-list items over int_sitecover__threshold_arrays. Joining plain numbers to the stays takes half the time of
   joining arrays, so only a panel stays one. #}
{% macro threshold_columns(rules) %}
    {% for rule in rules %}
        {% for name in [rule.name ~ "_0", rule.name ~ "_1"] %}
            {% for place in {"all": [1], "panel": []}.get(rule.groups, [1, 2]) %}
                , {{ sitecover.array_item(name, place) }} as {{ name }}_{{ place }}
            {% else %}, {{ name }}
            {% endfor %}
        {% endfor %}
    {% endfor %}
{% endmacro %}

{# SQL for the threshold that a stay of int_sitecover__scores meets in those columns: the largest of its groups'. Each bit
   that divides the `family` has two places. #}
{% macro largest_threshold(name, family, panel_bits) %}
    {% if family == "all" %} {{ name }}_1
    {% elif family == "panel" %}
        greatest(
            -1
            {% for bit in panel_bits or [0] %}, {{ sitecover.array_item(name, (2 * loop.index - 1) ~ " + " ~ bit) }}
            {% endfor %}
        )
    {% else %} case {{ family }}_bit when 1 then {{ name }}_2 else {{ name }}_1 end
    {% endif %}
{% endmacro %}

{# SQL for each bit that is in some assignment's panel, in the order of their places. #}
{% macro panel_bits() %}
    {% set bits, query = [], "select distinct bit_index from " ~ ref("int_sitecover__groups") ~ " where family = 'panel' order by 1" %}
    {% for index in sitecover.whole_numbers(query) %} {% do bits.append(sitecover.mask_bit(index, [])) %} {% endfor %}
    {{ return(bits) }}
{% endmacro %}
