{# A row of a `table` of records, beside its stay's row of `follow_up`, if it has one. `values` are further select-list
   items, and `is_dated` says that a row has a date and no time.

   A row with a stay id belongs to that stay. One with a patient's id alone belongs to the last stay that began before it,
   or on its date; or, with `shared_for`, to every stay that began up to so many seconds before. #}
{% macro matched_rows(table, follow_up, values, seconds, is_dated="false", joined="", shared_for=none) %}
    {% for key, column in table["keys"].items() %}
        {% set others = table["keys"].stay_id if key == "patient_id" %}
        {% set is_whole = sitecover.is_whole(column) and key ~ "_number" in sitecover.describe(follow_up) %}
        select
            records.*,
            {{ key == "patient_id" }} as is_by_patient,
            stay_number,
            origin,
            outcome,
            event_time,
            last_time,
            {{ sitecover.on_clock("seconds", table.time) }} as row_time
        from
            (
                select
                    {{ column.sql if is_whole else sitecover.as_id(column) }} as written_id,
                    {{ seconds }} as seconds,
                    {{ is_dated }} as is_dated,
                    {{ values | join(", ") }}
                from {{ table.rows }} {{ joined }}
                {% if others %} where {{ sitecover.as_id(others) }} is null
                {% elif not loop.last %} where {{ sitecover.as_id(column) }} is not null
                {% endif %}
            ) as records
        left join
            {{ follow_up }} on written_id = {{ key ~ "_number" if is_whole else key }}
            {% if key == "patient_id" %}
                {% set latest = "seconds + case when is_dated then 86399 else 0 end" %}
                {% if shared_for %} and {{ latest }} >= origin and seconds <= origin + {{ shared_for }}
                {% else %} and {{ latest }} >= owns_from and {{ latest }} < owns_until
                {% endif %}
            {% endif %}
            {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}

{# Ids that are whole numbers on both sides join as they are, which is quicker than as text. #}
{% macro is_whole(column) %}
    {{ return(column and column.dtype in ["smallint", "int", "integer", "bigint"]) }}
{% endmacro %}

{# Why a row with no stay is not used. Where a study and a monitor share a table, each sees the other's rows. #}
{% macro unmatched(records) %}
    {% set is_new, follow_up = records.is_new, records.follow_up or "stays" %}
    {# The study's last patients are still in hospital as the new stays begin. #}
    {% set overlap = sitecover.in_seconds((sitecover.setting("event_within_hours") or 60 * 24) if is_new else 0) %}
    case
        when
            {{ is_new or sitecover.is_applying() }}
            and row_time not between (select min(origin) + {{ overlap }} from {{ follow_up }})
            and (select max(origin) from {{ follow_up }})
            and {{ sitecover.setting("admitted_at") is not none }}
        then 'other_period'
        else 'no_stay'
    end
{% endmacro %}

{# Ids that would join, but for how they are written. #}
{% macro check_ids_join(table, name, follow_up, key) %}
    {% set column = table["keys"][key] %}
    with
        ids as (
            select distinct {{ sitecover.as_id(dict(column, sql="spelled_id")) }} as id
            from (select distinct {{ column.sql }} as spelled_id from {{ table.rows }}) as spellings
        ),
        strays as (
            select id
            from ids
            left join (select distinct {{ key }} as id, true as is_known from {{ follow_up }}) as known using (id)
            where is_known is null and id is not null
        )
    select
        {{ sitecover.finding(
            "ids_differ", subject=sitecover.literal(column.name ~ " of the " ~ name), n_affected="count(*)", n_checked="(select count(id) from ids)",
        ) }}
    from strays
    where {{ sitecover.plain_id("id") }} in (select {{ sitecover.plain_id(key) }} from {{ follow_up }})
{% endmacro %}
