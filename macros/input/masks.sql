{# A stay's mask has one bit a feature, set where it is missing, and then one for each level of a patient group, set if
   the stay is in it. Bits count from 1, and are packed 60 to a bigint: mask_0, mask_1, ...
   That is small enough to travel with the stay, so calibration and coverage never read the wide input. #}
{% macro mask_words(n_features) %}
    {% set words = [] %}
    {% for word in range([(n_features + 59) // 60, 1] | max) %} {% do words.append("mask_" ~ word) %} {% endfor %}
    {{ return(words) }}
{% endmacro %}

{# The mask columns of a relation that carries them. #}
{% macro mask_words_of(relation) %}
    {% set words = [] %}
    {% for column in (adapter.get_columns_in_relation(relation) if execute else []) if column.name[:5] == "mask_" %}
        {% do words.append(column.name) %}
    {% endfor %}
    {{ return(words or ["mask_0"]) }}
{% endmacro %}

{# Select-list items: the words of a mask that has a bit for each of `conditions`, set unless it holds. Its first `n_packed`
   bits are those of missing_0, missing_1, ... #}
{% macro pack_masks(conditions, name="mask", n_packed=0) %}
    {% set bits = [none] * n_packed + conditions %}
    {% for word in range(sitecover.mask_words(bits | length) | length) %}
        {{ "missing_" ~ word if 60 * word < n_packed else "cast(0 as bigint)" }}
        {% for condition in bits[60 * word : 60 * (word + 1)] %}
            {% if condition %} + case when {{ condition }} then 0 else {{ 2 ** loop.index0 }} end {% endif %}
        {% endfor %} as {{ name }}_{{ word }}
        {{ "," if not loop.last }}
    {% endfor %}
{% endmacro %}

{# The bit at `index`, which is a number or a column. It is 0 where the index is 0 or null. #}
{% macro mask_bit(index, words) %}
    {% if index is number %}
        {% set word, place = (index - 1) // 60, (index - 1) % 60 %}
        {{ return("cast(" ~ sitecover.shift_right("mask_" ~ word, place) ~ " & 1 as int)" if index else "0") }}
    {% endif %}
    cast(
        case
            when {{ index }} = 0
            then 0
            {% for word in words %}
                when {{ index }} <= {{ loop.index * 60 }}
                then {{ sitecover.shift_right(word, index ~ " - " ~ (loop.index0 * 60 + 1)) }} & 1
            {% endfor %}
            else 0
        end as int
    )
{% endmacro %}

{# The same in two steps, for a join of few indices to many stays. First, a word with only the bit at `index` set, or none if
   that bit is in another word. Then the bit itself, from such words named <name>_mask_0, ... #}
{% macro bit_in_word(index, word_number) %}
    {% set place = index ~ " - " ~ (word_number * 60 + 1) %}
    cast(case when {{ place }} between 0 and 59 then pow(2, {{ place }}) else 0 end as bigint)
{% endmacro %}

{% macro selected_bit(name, words) %}
    cast(
        ({% for word in words %}({{ word }} & {{ name }}_{{ word }}) {{ "|" if not loop.last }} {% endfor %})
        <> 0 as int
    )
{% endmacro %}

{# Aggregates that count the rows with each bit set, several bits to a sum. The bits of a sum lie `width` apart, which
   divides 60, and no count may reach 2 ^ width. #}
{% macro packed_counts(n_bits, width) %}
    {% set sums, lanes = [], (2 ** 60 - 1) // (2 ** width - 1) %}
    {% for i in range([n_bits, 1] | max) if i % 60 < width %}
        {% do sums.append("cast(sum(" ~ sitecover.shift_right("mask_" ~ i // 60, i % 60) ~ " & " ~ lanes ~ ") as bigint)") %}
    {% endfor %}
    {{ return(sums) }}
{% endmacro %}

{# The counts in such `sums`, by index. #}
{% macro unpacked_counts(sums, n_bits, width) %}
    {% set counts = [] %}
    {% for i in range([n_bits, 1] | max) %}
        {% set lane = sitecover.shift_right(sums[i // 60 * width + i % width], i % 60 // width * width) %}
        {% do counts.append("(" ~ lane ~ " & " ~ (2 ** width - 1) ~ ")") %}
    {% endfor %}
    {{ return(counts) }}
{% endmacro %}

{# Aggregates, by index: how many rows have each bit set, in groups of up to a billion rows. #}
{% macro missing_counts(n_bits) %}
    {{ return(sitecover.unpacked_counts(sitecover.packed_counts(n_bits, 30), n_bits, 30)) }}
{% endmacro %}

{# The same for some `bits` alone. The others keep their places, as zeros. #}
{% macro bit_counts(bits) %}
    {% set counts = [] %}
    {% for count in sitecover.missing_counts(([1] + bits) | max) %}
        {% do counts.append(count if loop.index in bits else "cast(0 as bigint)") %}
    {% endfor %}
    {{ return(counts) }}
{% endmacro %}

{# The indices of the features that are seen to vary within a site, in a `sample` of the cohort. Others may vary too. #}
{% macro seen_to_vary(sample, n_features) %}
    {% set flags = [] %}
    {% for index in range(1, n_features + 1) %}
        {% do flags.append("min(x_" ~ index ~ ") <> max(x_" ~ index ~ ") or count(x_" ~ index ~ ") not in (0, count(*))") %}
    {% endfor %}
    {{ return(sitecover.flagged_places(
        "select " ~ sitecover.array_of(flags or ["false"]) ~ " as flags from " ~ sample ~ " where is_kept and draw < 10000 group by site_id", n_features
    )) }}
{% endmacro %}

{# The places at which some row of a query has true in its array `flags`. #}
{% macro flagged_places(query, n_places) %}
    {{ return(sitecover.whole_numbers(
        "select distinct place from (" ~ query ~ ") as flagged cross join " ~ sitecover.numbers(1, n_places, "place")
        ~ " where " ~ sitecover.array_item("flags", "place")
    ) if n_places else []) }}
{% endmacro %}

{% macro n_features(relation) %}
    {% set n = namespace(value=0) %}
    {% for column in (adapter.get_columns_in_relation(relation) if execute else []) if column.name[:2] == "x_" %}
        {% set n.value = n.value + 1 %}
    {% endfor %}
    {{ return(n.value) }}
{% endmacro %}

{# The bits of the patient groups' levels, which follow those of the features. #}
{% macro level_bits(levels) %}
    {{ return(sitecover.whole_numbers("select bit_index from " ~ levels ~ " order by 1")) }}
{% endmacro %}

{# A query's first column, once there are tables to ask. #}
{% macro whole_numbers(query) %}
    {{ return(run_query(query) | map("first") | map("int") | list if sitecover.is_running() else []) }}
{% endmacro %}
