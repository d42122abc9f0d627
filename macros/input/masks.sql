{# A stay's mask has one bit a feature, set where it is missing, packed 60 to a bigint: mask_0, mask_1, ...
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

{# Select-list items that pack x_1 to x_n. #}
{% macro pack_masks(n_features) %}
    {% for word in sitecover.mask_words(n_features) %}
        {% set first = loop.index0 * 60 %}
        cast(0 as bigint)
        {% for bit in range([n_features - first, 60] | min) %}
            + if(x_{{ first + bit + 1 }} is null, {{ 2 ** bit }}, 0)
        {% endfor %} as {{ word }}
        {{ "," if not loop.last }}
    {% endfor %}
{% endmacro %}

{# 1 if the feature whose index is in the column `index` is missing; 0 if it is observed or the index is null. #}
{% macro mask_bit(index, words) %}
    cast(
        case
            {% for word in words %}
                when {{ index }} <= {{ loop.index * 60 }}
                then {{ sitecover.shift_right(word, index ~ " - " ~ (loop.index0 * 60 + 1)) }} & 1
            {% endfor %}
            else 0
        end as int
    )
{% endmacro %}

{# Aggregates, by feature index: how many rows lack each feature. Two features 30 bits apart share one sum, which halves
   the work and is exact for groups of up to a billion rows. #}
{% macro missing_counts(n_features) %}
    {% set counts = [] %}
    {% for i in range([n_features, 1] | max) %}
        {% set both = "cast(sum(" ~ sitecover.shift_right("mask_" ~ i // 60, i % 30) ~ " & " ~ (2 ** 30 + 1) ~ ") as bigint)" %}
        {% do counts.append("(" ~ both ~ " & " ~ (2 ** 30 - 1) ~ ")" if i % 60 < 30 else sitecover.shift_right(both, 30)) %}
    {% endfor %}
    {{ return(counts) }}
{% endmacro %}

{# The indices of the features that some site has for some of its stays and lacks for others. #}
{% macro partly_recorded(stays, n_features) %}
    {% set words = sitecover.mask_words(n_features) %}
    {% set query %}
        with sites as (
            select
                {% for word in words %} bit_or({{ word }}) - bit_and({{ word }}) as {{ word }} {{ "," if not loop.last }} {% endfor %}
            from {{ stays }}
            group by site_id
        )
        select distinct column_index
        from sites
        cross join {{ sitecover.numbers(1, [n_features, 1] | max, "column_index") }}
        where {{ sitecover.mask_bit("column_index", words) }} = 1
    {% endset %}
    {{ return(run_query(query) | map("first") | map("int") | list if sitecover.is_running() else []) }}
{% endmacro %}

{% macro n_features() %}
    {% set n = namespace(value=0) %}
    {% set relation = ref("stg_sitecover__stays") %}
    {% for column in (adapter.get_columns_in_relation(relation) if execute else []) if column.name[:2] == "x_" %}
        {% set n.value = n.value + 1 %}
    {% endfor %}
    {{ return(n.value) }}
{% endmacro %}
