{# The ways in which a `table`'s rows find their stay: by its id, or where they have none by their patient's. Each way has
   its `rows`, with the table's further `values`, and the `id` of `follow_up` that they join. #}
{% macro ways_to_match(table, follow_up, values=[]) %}
    {% set ways = [] %}
    {% for key, column in table["keys"].items() %}
        {% set others = table["keys"].stay_id if key == "patient_id" %}
        {% set is_whole = sitecover.is_whole(column) and key ~ "_number" in sitecover.describe(follow_up) %}
        {% set rows %}
            select
                {{ column.sql if is_whole else sitecover.as_id(column) }} as written_id,
                {{ sitecover.as_seconds(table.time, not table.names) }} as seconds,
                {{ sitecover.as_day(table.time, not table.names) }} as day,
                {{ (["sitecover_name_number as name_number" if table.names else "0 as name_number"] + values) | join(", ") }}
            from {{ table.rows }}
            {% if table.names %}
                left join (select written as sitecover_written, name_number as sitecover_name_number from {{ table.names }}) as reading_names
                    on {{ sitecover.to_text(table.name.sql) }} = sitecover_written
            {% endif %}
            {% if others %} where {{ sitecover.as_id(others) }} is null
            {% elif not loop.last %} where {{ sitecover.as_id(column) }} is not null
            {% endif %}
        {% endset %}
        {% do ways.append({"rows": rows, "id": key ~ "_number" if is_whole else key, "is_by_patient": key == "patient_id"}) %}
    {% endfor %}
    {{ return(ways) }}
{% endmacro %}

{# A row with a patient's id alone belongs to the last stay that had begun by a `time`. #}
{% macro is_owner(way, time) %}
    {{ return(time ~ " >= owns_from and " ~ time ~ " < owns_until" if way.is_by_patient else "true") }}
{% endmacro %}

{# A row a site whose scores, or whose readings of one name, have dates in place of times. #}
{% macro dated_sites(records) %}
    {% set tables = sitecover.timed_tables(records) %}
    with
        times as (
            select '' as source, '' as site_id, 0 as name_number, 0e0 as seconds, 0e0 as day
            where false
            {% for source, table in tables.items() if sitecover.may_be_dated(table.time) %}
                {% for way in sitecover.ways_to_match(table, records.follow_up) %}
                    union all
                    select '{{ source }}' as source, site_id, name_number, seconds, day
                    from ({{ way.rows }}) as records
                    inner join
                        {{ records.follow_up }}
                        on written_id = {{ way.id }}
                        and {{ sitecover.is_owner(way, "coalesce(day + 86399, seconds)") }}

                {% endfor %}
            {% endfor %}
        )
    select
        source,
        site_id as dated_site,
        name_number as dated_name,
        count(day) as n_dates,
        2 * count(day) > count(seconds) as are_most
    from times
    group by source, site_id, name_number
    having {{ sitecover.has_dates("seconds", "day") }}
{% endmacro %}

{# A row of the scores or readings, with its span from `row_time` to `row_end`, beside its stay's row of `follow_up`, if it
   has one. With `shared_for`, a patient's row belongs to every stay that began up to so many seconds before. #}
{% macro matched_rows(records, source, values, shared_for=none) %}
    {% set table, follow_up = sitecover.timed_tables(records).get(source, {"keys": {}}), records.follow_up %}
    {% set dated = "(select * from " ~ records.dated_sites ~ " where source = '" ~ source ~ "') as dated" %}
    {% set has_dates = sitecover.whole_numbers("select count(*) from " ~ dated) | sum %}
    {% set first, last = sitecover.span("seconds", "day", "n_dates > 0") if has_dates else ["seconds", "seconds"] %}
    {% for way in sitecover.ways_to_match(table, follow_up, values) %}
        select
            spans.*,
            {{ way.is_by_patient }} as is_by_patient,
            stay_number,
            origin,
            outcome,
            event_time,
            event_end,
            last_time,
            previous_end,
            {{ sitecover.on_clock("first_seconds", table.time) }} as row_time,
            {{ sitecover.on_clock("last_seconds", table.time) }} as row_end
        from
            (
                select
                    records.*,
                    {{ first }} as first_seconds,
                    {{ last }} as last_seconds,
                    {{ "coalesce(are_most, false)" if has_dates else "false" }} as is_usually_dated
                from ({{ way.rows }}) as records
                {% if has_dates %}
                    left join
                        {{ follow_up }}
                        on case when day is not null then written_id end = {{ way.id }}
                        and {{ sitecover.is_owner(way, "day + 86399") }}
                    left join {{ dated }} on site_id = dated_site and name_number = dated_name
                {% endif %}
            ) as spans
        left join
            {{ follow_up }} on written_id = {{ way.id }}
            {% if shared_for and way.is_by_patient %}
                and last_seconds >= origin and first_seconds <= origin + {{ shared_for }}
            {% else %} and {{ sitecover.is_owner(way, "last_seconds") }}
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
