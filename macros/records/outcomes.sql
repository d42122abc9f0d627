{# A row an event and stay that it may belong to, with the `reason`, if any, for which it does not count there. An event
   with a patient's id alone is tried against each of that patient's stays. Within a time limit it counts for each whose
   limit holds it, since the outcome is then "within so long of this admission". Otherwise it counts for the latest alone. #}
{% macro matched_events(records) %}
    {% set events, columns = records.events, sitecover.given_columns(records.stays, records.events) %}
    {% set table, horizon = sitecover.event_columns(records), sitecover.setting("event_within_hours") %}
    {% set first, last = sitecover.span("seconds", "day", "has_dates") %}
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
                        {{ sitecover.as_day(table.time) }} as day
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
        sites as (
            select site_id, {{ sitecover.has_dates("seconds", "day", is_one_a_stay=true) }} as has_dates
            from pairs
            group by site_id
        ),
        timed as (
            select
                *,
                coalesce({{ sitecover.on_clock(first, table.time or {}) }}, stated_time) as row_time,
                coalesce({{ sitecover.on_clock(last, table.time or {}) }}, stated_end) as row_end
            from pairs
            left join sites using (site_id)
        ),
        judged as (
            select
                *,
                case
                    when stay_id is null
                    then {{ sitecover.unmatched(records) }}
                    when event_stay_id is null and row_time + origin is null
                    then 'no_time'
                    when {{ sitecover.is_before_admission("row_end", table.time or columns.event_at, columns) }}
                    then 'before_admission'
                    when row_time > origin + {{ sitecover.in_seconds(horizon) }}
                    then 'late'
                    {% if not horizon and not columns.outcome_at %} when event_stay_id is null then 'no_limit'
                    {% elif not horizon %}
                        when event_stay_id is null and row_time > settled_time
                        then
                            case when row_time > settled_time + {{ sitecover.grace() }} then 'late' else 'just_late' end
                        when event_stay_id is null and settled_time is null and row_end >= next_origin
                        then 'late'
                    {% endif %}
                end as own_reason
            from timed
        ),
        owned as (
            select
                *,
                case
                    when own_reason is not null
                    then own_reason
                    when {{ sitecover.is_at_a_later_stay("row_time", "own_reason is null", columns) }}
                    then 'late'
                end as reason
            from judged
        )
    select
        event_number,
        event_stay_id,
        event_patient_id,
        stay_id,
        row_time as event_time,
        row_end as event_end,
        reason,
        bool_or(reason is null) over (partition by event_number) as is_used
    from owned
{% endmacro %}

{# An event that is recorded this soon after a stay's end may have been in it, as may a score this soon before its start. #}
{% macro grace() %} {{ return(sitecover.in_seconds(48)) }} {% endmacro %}

{% macro is_before_admission(time, column, columns) %}
    {{ return(time ~ " < origin" if columns.admitted_at or (column and column.type == "number") else "false") }}
{% endmacro %}

{# Where there is no time limit: whether a later stay of the patient `holds` an event at the same `time`. #}
{% macro is_at_a_later_stay(time, holds, columns) %}
    {% if columns.admitted_at and not sitecover.setting("event_within_hours") %}
        place < max(case when {{ holds }} and {{ time }} is not null then place end) over (
            {{ sitecover.by_patient() }}, {{ time }}
        )
    {% else %} false
    {% endif %}
{% endmacro %}

{# A row a stay: its outcome, and the times that limit its records. Its event lies from `event_time` to `event_end`. No record
   counts after `last_time`. Its patient's records are its own from `owns_from` until `owns_until`.

   A stay is pending until its time limit has passed, by the latest time in the records. A study leaves out the pending
   stays' known events too: without the survivors beside them they would raise the event rate. #}
{% macro follow_up(records) %}
    {% set events, columns = records.events, sitecover.given_columns(records.stays, records.events) %}
    {% set horizon = sitecover.setting("event_within_hours") %}
    with
        stays as ({{ sitecover.admissions(records, columns) }}),
        {% if events %}
            events as (
                select
                    stay_id,
                    bool_or(reason is null) as has_event,
                    bool_or(reason = 'before_admission' and not is_used) as is_early,
                    {% for end in ["event_time", "event_end"] %}
                        min(case when reason is null or reason like '%late' then {{ end }} end) as {{ end }}
                        {{ "," if not loop.last }}
                    {% endfor %}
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
                    stated_end as event_end,
                    {% if columns.outcome %} stated_outcome
                    {% else %}
                        case
                            when is_early
                            then null
                            when
                                stated_time is null
                                or {{ sitecover.is_at_a_later_stay("stated_time", "not is_early", columns) }}
                            then 0
                            else 1
                        end
                    {% endif %} as recorded_outcome
                from
                    (
                        select
                            *,
                            coalesce(
                                {{ sitecover.is_before_admission("stated_end", columns.event_at, columns) }}, false
                            ) as is_early
                        from stays
                    ) as timed
            ),
        {% endif %}
        times as (
            select origin as seen
            from stays
            union all
            select event_time as seen
            from recorded
        ),
        ends as (
            select max(seen) as records_end
            from times
            cross join ({{ sitecover.last_day("select floor(seen / 86400) as day from times") }}) as last_days
            where seen < 86400 * (last_day + 1)
        ),
        -- An outcome is called death by default. It is something else if stays often go on after it.
        kinds as (
            select
                {{ sitecover.setting("outcome_names") | last == "death" }}
                and 10 * {{ sitecover.tally(1, "event_end < settled_time - 86400") }} <= count(*) as ends_stays
            from recorded
            where recorded_outcome = 1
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
            cross join kinds
        ),
        judged as (
            select
                *,
                coalesce(is_open {{ "and limited_outcome is distinct from 1" if records.is_new }}, false) as is_pending,
                -- A discharge in the last minute of a day has no time either.
                recorded_outcome = 1
                and settled_time between event_time and event_end - 60
                and coalesce(next_origin > event_end, true) as is_timed_by_discharge
            from limited
        )
    select
        {{ sitecover.row_key() }} as stay_number,
        stay_id,
        site_id,
        patient_id,
        {% for key in ["stay_id", "patient_id"] if sitecover.is_whole(columns.get(key)) %}
            cast({{ key }} as bigint) as {{ key }}_number,
        {% endfor %}
        case when not is_pending then limited_outcome end as outcome,
        is_pending,
        origin,
        case when is_timed_by_discharge and ends_stays then settled_time else event_time end as event_time,
        case when is_timed_by_discharge then settled_time else event_end end as event_end,
        least(horizon_end, settled_time) as last_time,
        previous_end,
        case when place = 1 then - {{ sitecover.infinity() }} else origin end as owns_from,
        coalesce(next_origin, {{ sitecover.infinity() }}) as owns_until,
        is_admission_dated,
        has_two_sites,
        is_varying,
        is_early,
        recorded_outcome,
        stated_outcome
    from judged
{% endmacro %}
