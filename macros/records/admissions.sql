{# A row a stay, of which the given stays may have many: its ids, the spans of its times, and the outcome that it states.
   `place` numbers a patient's stays in the order in which they began. #}
{% macro admissions(records, columns) %}
    {% set outcome = sitecover.new_outcome(columns, is_given=true) if records.is_new and columns.outcome
        else sitecover.as_outcome(columns.outcome, *sitecover.outcome_codes(is_given=true)) if columns.outcome else "null" %}
    {% set read = columns.items() | rejectattr("0", "eq", "scored_at") | map(attribute="1.sql") | unique | list %}
    {% set times = {"admitted": columns.admitted_at, "stated": columns.event_at, "settled": columns.outcome_at} %}
    {% set admitted = sitecover.span("admitted_seconds", "admitted_day", "has_admitted_dates") %}
    {% set stated = sitecover.span("stated_seconds", "stated_day", "has_stated_dates") %}
    {% set settled = sitecover.span("settled_seconds", "settled_day", "has_settled_dates") %}
    {% set in_order = "over (" ~ sitecover.by_patient() ~ " order by origin nulls last, settled_time nulls last, " ~ sitecover.in_byte_order("stay_id") ~ ")" %}
    with
        typed as (
            select
                {{ sitecover.as_id(columns.stay_id) }} as stay_id,
                {{ sitecover.as_id(columns.site) if columns.site else sitecover.to_text("null") }} as given_site,
                {{ sitecover.as_id(columns.patient_id) if columns.patient_id else sitecover.to_text("null") }}
                as given_patient,
                {% for name, column in times.items() %}
                    {{ sitecover.as_seconds(column) }} as {{ name }}_seconds,
                    {{ sitecover.as_day(column) }} as {{ name }}_day,
                {% endfor %}
                cast({{ outcome }} as int) as stated_outcome
            from (select distinct {{ read | join(", ") }} from {{ records.stays }}) as written
        ),
        sites as (
            select
                coalesce(given_site, '') as site_id
                {% for name in times %}
                    ,
                    {{ sitecover.has_dates(name ~ "_seconds", name ~ "_day", is_one_a_stay=true) }}
                    as has_{{ name }}_dates
                {% endfor %}
            from typed
            group by 1
        ),
        spans as (
            select *, {{ admitted[0] if columns.admitted_at else sitecover.double(0) }} as origin
            from typed
            inner join sites on coalesce(given_site, '') = site_id
            where stay_id is not null
        ),
        one_each as (
            select
                stay_id,
                min(site_id) as site_id,
                {{ "min(given_patient)" if sitecover.setting("patient_ids") == "network" else sitecover.to_text("null") }}
                as patient_id,
                min(stated_outcome) as stated_outcome,
                min(origin) as origin,
                coalesce(bool_or({{ admitted | join(" < ") }}), false) as is_admission_dated,
                min({{ sitecover.on_clock(stated[0], columns.event_at or {}) }}) as stated_time,
                min({{ sitecover.on_clock(stated[1], columns.event_at or {}) }}) as stated_end,
                max({{ sitecover.on_clock(settled[1], columns.outcome_at or {}) }}) as settled_time,
                coalesce(min(given_site) <> max(given_site), false) as has_two_sites,
                coalesce(
                    {% for name in ["given_patient", "stated_outcome", "origin", "stated_seconds"] %}
                        min({{ name }}) <> max({{ name }}) {{ "or" if not loop.last }}
                    {% endfor %},
                    false
                ) as is_varying
            from spans
            group by stay_id
        )
    select
        *,
        row_number() {{ in_order }} as place,
        lead(origin) {{ in_order }} as next_origin,
        lag(coalesce(settled_time, origin)) {{ in_order }} as previous_end
    from one_each
{% endmacro %}

{# A stay with no patient id is a patient of its own. #}
{% macro by_patient() %}
    {{ return("partition by patient_id, case when patient_id is null then stay_id end") }}
{% endmacro %}
