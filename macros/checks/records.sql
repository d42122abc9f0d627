{# Checks on the `records` from which stays are put together. Every row that is not used is in one of them. #}
{% macro record_checks(records) %}
    {% set stays = records.stays %}
    {% set columns, tables, checks = sitecover.given_columns(stays, records.events), {}, [] %}
    {% do tables.update({"events": sitecover.event_columns(records.events, columns)}) if records.events %}
    {% do tables.update({"scores": sitecover.score_columns(records)}) if records.scores %}
    {% do tables.update({"readings": sitecover.reading_columns(records.readings, columns)}) if records.readings %}

    {% set times = [] %}
    {% for role in ["admitted_at", "event_at", "outcome_at"] if role in columns %}
        {% do times.append([stays, columns[role]]) %}
    {% endfor %}
    {% for name, table in tables.items() %}
        {% do times.append([table.rows, table.time]) if table.time %}
        {% for key in table["keys"] if table.rows != stays %}
            {% do checks.append(sitecover.check_ids_join(table, name, records.follow_up, key)) %}
        {% endfor %}
    {% endfor %}
    {% do sitecover.require_one_clock(times | map("last") | list, columns) if sitecover.is_running() %}
    {% do checks.extend([sitecover.check_zones(times), sitecover.check_follow_up(records, columns)]) %}
    {% do checks.extend(sitecover.time_checks(stays, columns, tables, times)) %}
    {% for relation, column in times if column.type == "text" and column in [columns.event_at, tables.get("events", {}).time] %}
        {% do checks.append(sitecover.check_times(relation, column)) %}
    {% endfor %}
    {% for relation, column in [[stays, columns.outcome], [records.events, tables.get("events", {}).kind]]
        if column and (relation == stays or not sitecover.setting("event")) %}
        {% do checks.append(sitecover.check_outcome(relation, column, *sitecover.outcome_codes(is_given=true), may_lack_events=records.is_new)) %}
    {% endfor %}

    {% if records.events %}
        {% set reasons %}
            select reason, count(*) as n
            from
                (
                    -- An event is used if it counts for any stay, and late if it is for any.
                    select case when not bool_or(reason is null) then max(reason) end as reason from {{ records.matched_events }} group by event_number
                ) as events
            group by reason
            union all
            select 'not_event', count(*) - {{ sitecover.tally(1, tables.events.is_event) }} from {{ records.events }}
        {% endset %}
        {% do checks.append(sitecover.check_unused_rows("events", reasons, records.is_new)) %}
        {% for name, column in tables.events.columns.items()
    if not tables.events.is_filtered and modules.re.fullmatch("(event)?[ _-]?(type|kind|code|category)?|event.?name", name) and column != tables.events.time %}
            {% set kinds %}
        select {{ sitecover.finding(
            "kinds_of_event", sitecover.literal(column.name), "case when count(distinct " ~ column.sql ~ ") > 1 then count(*) end", "count(*)"
        ) }} from {{ records.events }}
            {% endset %}
            {% do checks.append(kinds) %}
        {% endfor %}
    {% endif %}
    {% if records.scores %}
        {% do checks.append(sitecover.check_unused_rows("scores", "select reason, n from " ~ records.stay_scores, records.is_new)) %}
        {% do checks.append(sitecover.check_scores(records.stay_scores)) %}
        {% for risk in tables.scores.risks %}
            {% do checks.append("select * from (" ~ sitecover.check_probability(records.scores, risk, risk.scale, sitecover.setting("missing_codes")) ~ ") as logged where severity = 'error' and n_affected > 0") %}
        {% endfor %}
    {% endif %}
    {% if records.readings %}
        {% do checks.append(sitecover.check_unused_rows("readings", "select reason, n from " ~ records.reading_counts, records.is_new)) %}
        {% do checks.append(sitecover.check_readings(records)) %}
    {% endif %}

    {% set choice, is_untimed = sitecover.setting("score_by"), not sitecover.setting("event_at") %}
    {% for code, subject, is_found in [
        ["no_event_time", "scores", is_untimed and choice],
        ["no_event_time", "readings", is_untimed and records.readings],
        ["last_score", "scores", choice == "last"],
        ["no_lead_time", "scores", choice == "max" and not is_untimed and var("sitecover_lead_hours", none) is none],
    ] if is_found and not records.is_new %}
        {% do checks.append("select " ~ sitecover.finding(code, subject="'" ~ subject ~ "'", n_affected=1, n_checked=1)) %}
    {% endfor %}
    {{ return(checks) }}
{% endmacro %}

{# Times that would be misread. `times` pairs relations with their columns of times. #}
{% macro time_checks(stays, columns, tables, times) %}
    {% set checks, hours = [], times | selectattr("1.type", "eq", "number") | list %}
    {% set counted = [] %}
    {% for relation, column in hours %}
        {# A spreadsheet's day number for 1970 is 25,569. #}
        {% set value = sitecover.as_feature(column) %}
        {% do counted.append(["not_hours", relation, column, "case when min(" ~ value ~ ") >= 25569 then count(" ~ value ~ ") else " ~ sitecover.tally(1, "abs(" ~ value ~ ") > 100000") ~ " end"]) %}
    {% endfor %}
    {% if columns.event_at and columns.event_at.type != "number" and not columns.outcome and "events" not in tables %}
        {% do counted.append(["placeholder_events", stays, columns.event_at, sitecover.tally(1, sitecover.is_placeholder(sitecover.as_written_time(columns.event_at)))]) %}
    {% endif %}
    {% for code, relation, column, n_affected in counted %}
        {% do checks.append(
            "select " ~ sitecover.finding(code, sitecover.literal(column.name), n_affected, "count(" ~ column.sql ~ ")") ~ " from " ~ relation
        ) %}
    {% endfor %}
    {% set is_mixed = hours and times | length > hours | length + 1 %}
    {% set has_window = sitecover.score_window_hours() or ("readings" in tables and tables.readings.time.type != "number") %}
    {% for code, relation, column in [
        ["dated_scores", tables.scores.rows, tables.scores.time] if "scores" in tables else [none] * 3,
        ["dated_admissions", stays, columns.admitted_at if is_mixed or has_window],
    ] if column %}
        {% do checks.append(
            "select " ~ sitecover.finding(code, sitecover.literal(column.name), "n_dates", "n") ~ " from (" ~ sitecover.n_dates(relation, column) ~ ") as dates"
        ) %}
    {% endfor %}
    {{ return(checks) }}
{% endmacro %}

{# `reasons` counts a `table`'s rows by why they are not used, with null for those that are. A few scores or readings with no
   stay are usual, but an event with none may be a death that now counts as a survival. #}
{% macro check_unused_rows(table, reasons, is_new) %}
    {% set is_optional = table == "readings" and sitecover.setting("readings") == sitecover.source_defaults().readings %}
    {% set is_few = "n_no_stay <= " ~ (0 if table == "events" and not is_new else "0.05 * (n - n_other_period)") %}
    {% set codes = {
        "other_period": "other_period", "no_time": "untimed_rows", "no_value": "empty_rows", "after_event": "after_event",
        "inside_lead": "inside_lead", "outside_window": "outside_window", "not_event": "not_events",
        "before_admission": "early_events", "late": "late_events", "no_limit": "unlimited_events",
    } %}
    {% set counts = {"unmatched_rows": "case when not " ~ is_few ~ " then n_no_stay end", "few_unmatched_rows": "case when " ~ is_few ~ " then n_no_stay end"} %}
    {% for reason, code in codes.items() %} {% do counts.update({code: "n_" ~ reason}) %} {% endfor %}
    with
        reasons as ({{ reasons }}),
        counts as (
            select
                {{ sitecover.tally("n") }} as n,
                {{ sitecover.tally("n", "reason is null") }} as n_used
                {% for reason in ["no_stay"] + codes | list %}
                    , {{ sitecover.tally("n", "reason = '" ~ reason ~ "'") }} as n_{{ reason }}
                {% endfor %}
            from reasons
        ),
        commonest as (
            select max(replace(reason, '_', ' ')) as commonest
            from (select reason, rank() over (order by sum(n) desc) as place from reasons group by reason) as ranked
            where place = 1
        )
        {% set subject = "'" ~ table ~ "'" %}
    {% for code, n in counts.items() %}
        select {{ sitecover.finding(code, subject, n_affected=n, n_checked="n") }}
        from counts
        where {{ n }} > 0
        union all
    {% endfor %}
    {% if is_new or is_optional %}
        select
            {{ sitecover.finding("no_records_yet" if is_new else "no_omop_readings", subject, "cast(n_used = 0 as int)", 1) }}
        from counts
    {% else %}
        select {{ sitecover.finding("empty_records", subject, "cast(n = 0 as int)", 1) }}
        from counts
        union all
        select
            {{ sitecover.finding(
                "no_record_counts", subject, "case when n_used = 0 then n end", "n",
                detail="case when n_used = 0 then 'most often for this reason: ' || commonest end",
            ) }}
        from counts
        cross join commonest
    {% endif %}
{% endmacro %}

{% macro check_follow_up(records, columns) %}
    {% set tally, is_timed = sitecover.tally, sitecover.setting("event_at") is not none %}
    with
        spans as (
            select
                min(case when recorded_outcome = 1 then origin end) as first_origin,
                max(case when recorded_outcome = 1 then origin end) as last_origin
            from {{ records.follow_up }}
        ),
        counts as (
            select
                count(*) as n,
                {{ tally(1, "recorded_outcome = 1") }} as n_events,
                {{ tally(1, "is_varying") }} as n_varying,
                {{ tally(1, "recorded_outcome = 1 and event_time is null") }} as n_undated,
                {{ tally(1, "is_early and recorded_outcome is distinct from 0") }} as n_early,
                {{ tally(1, "stated_outcome <> recorded_outcome and (stated_outcome = 0 or event_time is null)") }}
                as n_disagreeing,
                {{ tally(1, "not is_pending and origin not between first_origin and last_origin") }} as n_outside
            from {{ records.follow_up }}
            cross join spans
        )
    {# Stays outside the events' period are a fault if, at the others' rate, they should have had twenty. #}
    {% for code, subject, n_affected, n_checked, applies in [
        ["varying_in_stay", "stays", "n_varying", "n", true],
        ["undated_events", "events", "n_undated", "n_events", is_timed],
        ["early_events", "events", "n_early", "n_events + n_early", is_timed and not records.events],
        ["events_disagree", "events", "n_disagreeing", "n", records.events and columns.outcome],
        ["stays_without_events", "events", "case when n_outside * n_events > 20 * (n - n_outside) then n_outside end", "n", records.events or not columns.outcome],
    ] if applies %}
        select {{ sitecover.finding(code, "'" ~ subject ~ "'", n_affected, n_checked) }}
        from counts {{ "union all" if not loop.last }}
    {% endfor %}
{% endmacro %}

{% macro check_scores(stay_scores) %}
    with
        counts as (
            select count(*) as n_stays, {{ sitecover.tally("n") }} as n, {{ sitecover.tally(1, "is_tied") }} as n_tied
            from {{ stay_scores }}
            where reason is null
        )
        {% set is_usual = "n_tied >= 10 and 2 * n_tied > n_stays" %}
    select
        {{ sitecover.finding("mostly_tied_scores", "'scores'", "case when " ~ is_usual ~ " then n_tied end", "n_stays") }}
    from counts
    union all
    select
        {{ sitecover.finding("tied_scores", "'scores'", "case when not (" ~ is_usual ~ ") then n_tied end", "n_stays") }}
    from counts
    union all
    select
        {{ sitecover.finding("unchosen_scores", "'scores'", "n - n_stays", "n", choice=sitecover.setting("score_by")) }}
    from counts
{% endmacro %}

{% macro check_readings(records) %}
    {% set n_made = (sitecover.describe(records.stay_readings) | length) // 2 %}
    {% set is_chosen = records.is_new or sitecover.setting("measurements") is not none %}
    with
        units as (
            select name, count(distinct lower(unit)) as n_units, min(unit) || ' and ' || max(unit) as named
            from {{ records.reading_counts }}
            where reason is null
            group by name
        )
    select
        {{ sitecover.finding(
            "two_units", "'readings'", sitecover.tally(1, "n_units > 1"), "count(*)",
            detail=sitecover.five_examples("case when n_units > 1 then name || ' in ' || named end"),
        ) }}
    from units
    union all
    select
        {{ sitecover.finding(
            "unlisted_readings" if is_chosen else "many_readings", "'readings'", "greatest(count(*) - " ~ n_made ~ ", 0)", "count(*)",
            most=sitecover.most_reading_names(),
        ) }}
    from units
{% endmacro %}
