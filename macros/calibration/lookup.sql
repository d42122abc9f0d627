{# One number for all that, besides its site and its panel, decides which thresholds a stay of int_sitecover__scores meets. #}
{% macro lookup_number() %}
    (64 * scoring + 16 * (risk_band - 1) + 8 * selected_bit + 4 * random_bit + 2 * clinical_bit + outcome)
{% endmacro %}

{# Select-list items over int_sitecover__threshold_arrays and those parts: each rule's thresholds for label 0, label 1 and the
   true label. Joining plain numbers to the stays is far faster than choosing among them there, so only a panel stays an
   array. #}
{% macro threshold_columns(rules) %}
    {% for rule in rules %}
        {% set found = [] %}
        {% for name in [rule.name ~ "_0", rule.name ~ "_1"] %}
            {% set place = 1 if rule.groups == "all" else "1 + " ~ rule.groups ~ "_bit" %}
            {% do found.append(name if rule.groups == "panel" else sitecover.array_item(name, place)) %},
            {{ found[-1] }} as {{ name }}
        {% endfor %},
        case outcome when 1 then {{ found[1] }} else {{ found[0] }} end as {{ rule.name }}_true
    {% endfor %}
{% endmacro %}

{# The sum of the bits of the `rules` whose threshold for `label` a `score` meets. #}
{% macro rules_met(score, label, rules, panel_bits) %}
    cast(
        0
        {% for rule in rules %}
            {% set name = rule.name ~ "_" ~ label %} + case
                when
                    {{ score }}
                    <= {{ sitecover.largest_threshold(name, panel_bits) if rule.groups == "panel" else name }}
                then {{ rule.bit }}
                else 0
            end
        {% endfor %} as bigint
    )
{% endmacro %}

{# The largest threshold among a stay's groups. Each bit that divides the panel has two places in the array. #}
{% macro largest_threshold(array, panel_bits) %}
    greatest(
        -1
        {% for bit in panel_bits or [0] %}
            , {{ sitecover.array_item(array, (2 * loop.index - 1) ~ " + " ~ bit) }}
        {% endfor %}
    )
{% endmacro %}

{# SQL for each bit that is in some assignment's panel, in the order of their places. #}
{% macro panel_bits() %}
    {% set bits, query = [], "select distinct bit_index from " ~ ref("int_sitecover__groups") ~ " where family = 'panel' order by 1" %}
    {% for index in sitecover.whole_numbers(query) %} {% do bits.append(sitecover.mask_bit(index, [])) %} {% endfor %}
    {{ return(bits) }}
{% endmacro %}
