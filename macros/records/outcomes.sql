{# A row a stay, of which the given stays may have many: its ids and times, and the outcome that it states. #}
{% macro admissions(records, columns) %}
    {% set outcome = sitecover.new_outcome(columns, is_given=true) if records.is_new and columns.outcome
        else sitecover.as_outcome(columns.outcome, *sitecover.outcome_codes(is_given=true)) if columns.outcome else "null" %}
    {% set read = columns.items() | rejectattr("0", "eq", "scored_at") | map(attribute="1.sql") | unique | list %}
    with
        typed as (
            select
                {{ sitecover.as_id(columns.stay_id) }} as stay_id,
                {{ sitecover.as_id(columns.patient_id) if columns.patient_id else sitecover.to_text("null") }}
                as patient_id,
                cast({{ outcome }} as int) as stated_outcome,
                {{ sitecover.as_seconds(columns.admitted_at) if columns.admitted_at else sitecover.double(0) }}
                as origin,
                {{ sitecover.as_seconds(columns.event_at) }} as event_seconds,
                {{ sitecover.is_midnight(columns.event_at) }} as is_event_dated,
                -- An outcome with a date and no time was settled by the end of that day.
                {{ sitecover.as_seconds(columns.outcome_at) }}
                + case when {{ sitecover.is_midnight(columns.outcome_at) }} then 86399 else 0 end as settled_seconds
            from (select distinct {{ read | join(", ") }} from {{ records.stays }}) as written
        )
    select
        stay_id,
        min(patient_id) as patient_id,
        min(stated_outcome) as stated_outcome,
        min(origin) as origin,
        min({{ sitecover.on_clock("event_seconds", columns.event_at or {}) }}) as stated_time,
        bool_or(is_event_dated) as is_stated_dated,
        max({{ sitecover.on_clock("settled_seconds", columns.outcome_at or {}) }}) as settled_time,
        coalesce(
            {% for name in ["patient_id", "stated_outcome", "origin", "event_seconds"] %}
                min({{ name }}) <> max({{ name }}) {{ "or" if not loop.last }}
            {% endfor %},
            false
        ) as is_varying,
        lead(min(origin)) over (
            partition by min(patient_id), case when min(patient_id) is null then stay_id end
            order by min(origin), stay_id
        ) as next_origin
    from typed
    where stay_id is not null
    group by stay_id
{% endmacro %}

{# A row an event and stay that it may belong to, with the `reason`, if any, for which it does not count there. An event
   with a patient's id alone is tried against each of that patient's stays. #}
{% macro matched_events(records) %}
    {% set events, columns = records.events, sitecover.given_columns(records.stays, records.events) %}
    {% set table, horizon = sitecover.event_columns(events, columns), sitecover.setting("event_within_hours") %}
    with
        stays as ({{ sitecover.admissions(records, columns) }}),
        events as (
            select *, {{ sitecover.row_key() }} as event_number
            from
                (
                    select
                        {% for key in ["stay_id", "patient_id"] %}
                            {{ sitecover.as_id(table["keys"][key]) if key in table["keys"] else sitecover.to_text("null") }}
                            as event_{{ key }},
                        {% endfor %}
                        {{ sitecover.as_seconds(table.time) }} as seconds,
                        {{ sitecover.is_midnight(table.time) }} as is_dated
                    from {{ events }}
                    where {{ table.is_event }}
                ) as typed
        ),
        pairs as (
            select *
            from events
            left join stays on event_stay_id = stay_id
            where event_stay_id is not null
            union all
            select *
            from events
            left join stays on event_patient_id = patient_id
            where event_stay_id is null
        ),
        timed as (
            select *, coalesce({{ sitecover.on_clock("seconds", table.time or {}) }}, stated_time) as row_time
            from pairs
        )
    select
        event_number,
        event_stay_id,
        event_patient_id,
        stay_id,
        row_time as event_time,
        case
            when stay_id is null
            then {{ sitecover.unmatched(records) }}
            when event_stay_id is null and row_time + origin is null
            then 'no_time'
            when
                {{ sitecover.is_before_admission("row_time", "is_dated or is_stated_dated", table.time or columns.event_at, columns) }}
            then 'before_admission'
            when row_time > origin + {{ sitecover.in_seconds(horizon) }}
            then 'late'
            {% if not horizon and not columns.outcome_at %} when event_stay_id is null then 'no_limit'
            {% elif not horizon %}
                when event_stay_id is null and (row_time > settled_time or row_time >= next_origin) then 'late'
            {% endif %}
        end as reason
    from timed
{% endmacro %}

{% macro is_before_admission(time, is_dated, column, columns) %}
    {% if columns.admitted_at or (column and column.type == "number") %}
        {{ time }} + case when {{ is_dated }} then 86399 else 0 end < origin
    {% else %} false
    {% endif %}
{% endmacro %}

{# A row a stay: its outcome, and the times that limit its records. None counts after `event_time` or `last_time`. Its
   patient's records are its own from `owns_from` until `owns_until`.

   A stay is pending until its time limit has passed, by the latest time in the records. A study leaves out the pending
   stays' known events too: without the survivors beside them they would raise the event rate. #}
{% macro follow_up(records) %}
    {% set events, columns = records.events, sitecover.given_columns(records.stays, records.events) %}
    {% set horizon = sitecover.setting("event_within_hours") %}
    {% set tomorrow = sitecover.double(run_started_at.timestamp() | int + 86400) %}
    with
        stays as ({{ sitecover.admissions(records, columns) }}),
        {% if events %}
            events as (
                select
                    stay_id,
                    bool_or(reason is null) as has_event,
                    bool_or(reason = 'before_admission' and event_stay_id is not null) as is_early,
                    min(case when reason is null or reason = 'late' then event_time end) as event_time
                from {{ records.matched_events }}
                group by stay_id
            ),
            recorded as (
                select *, case when has_event then 1 when is_early then null else 0 end as recorded_outcome
                from stays
                left join events using (stay_id)
            ),
        {% else %}
            recorded as (
                select
                    *,
                    stated_time as event_time,
                    {% if columns.outcome %} stated_outcome
                    {% else %} case when stated_time is null then 0 when not is_early then 1 end
                    {% endif %} as recorded_outcome
                from
                    (
                        select
                            *,
                            coalesce(
                                {{ sitecover.is_before_admission("stated_time", "is_stated_dated", columns.event_at, columns) }},
                                false
                            ) as is_early
                        from stays
                    ) as timed
            ),
        {% endif %}
        -- A mistyped year does not move the end of the records. Dates that were all shifted to the future do.
        times as (
            select origin as seen
            from stays
            union all
            select event_time as seen
            from recorded
        ),
        ends as (
            select coalesce(max(case when seen <= {{ tomorrow }} then seen end), max(seen)) as records_end from times
        ),
        limited as (
            select
                *,
                origin + {{ sitecover.in_seconds(horizon) }} as horizon_end,
                {% if horizon %}
                    case
                        when recorded_outcome = 0
                        then 0
                        when recorded_outcome = 1
                        then cast(event_time <= origin + {{ sitecover.in_seconds(horizon) }} as int)
                    end as limited_outcome,
                    {{ columns.admitted_at is defined }}
                    and origin + {{ sitecover.in_seconds(horizon) }} > records_end as is_open
                {% else %}
                    recorded_outcome as limited_outcome,
                    {{ columns.outcome_at is defined }}
                    and settled_time is null
                    and {{ "recorded_outcome is null" if columns.outcome and not events else "recorded_outcome = 0" }}
                    as is_open
                {% endif %}
            from recorded
            cross join ends
        ),
        judged as (
            select
                *,
                coalesce(is_open {{ "and limited_outcome is distinct from 1" if records.is_new }}, false) as is_pending
            from limited
        )
    select
        {{ sitecover.row_key() }} as stay_number,
        stay_id,
        patient_id,
        {% for key in ["stay_id", "patient_id"] if sitecover.is_whole(columns.get(key)) %}
            cast({{ key }} as bigint) as {{ key }}_number,
        {% endfor %}
        case when not is_pending then limited_outcome end as outcome,
        is_pending,
        origin,
        event_time,
        least(horizon_end, settled_time) as last_time,
        case
            when origin = min(origin) over (partition by patient_id, case when patient_id is null then stay_id end)
            then - {{ sitecover.infinity() }}
            else origin
        end as owns_from,
        coalesce(next_origin, {{ sitecover.infinity() }}) as owns_until,
        is_varying,
        is_early,
        recorded_outcome,
        stated_outcome
    from judged
{% endmacro %}
