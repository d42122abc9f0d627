{# Checks on the `records` from which stays are put together. Every row that is not used is in one of them. #}
{% macro record_checks(records) %}
    {% set stays = records.stays %}
    {% set columns, tables, checks = sitecover.given_columns(stays, records.events), {}, [] %}
    {% do tables.update({"events": sitecover.event_columns(records)}) if records.events %}
    {% do tables.update({"scores": sitecover.score_columns(records)}) if records.scores %}
    {% do tables.update({"readings": sitecover.reading_columns(records.readings, stays)}) if records.readings %}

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
    {% do checks.append(sitecover.check_follow_up(records, columns)) %}
    {% do checks.extend(sitecover.time_checks(records, columns, tables, times)) %}
    {% do checks.extend(sitecover.omop_checks(records.visits)) if records.visits %}
    {% for relation, column in times if column.type == "text" and column in [columns.event_at, tables.get("events", {}).time] %}
        {% do checks.append(sitecover.check_times(relation, column)) %}
    {% endfor %}
    {% for relation, column in [[stays, columns.outcome], [records.events, tables.get("events", {}).kind]]
        if column and (relation == stays or not sitecover.setting("event")) %}
        {% set check = sitecover.check_outcome(relation, column, *sitecover.outcome_codes(is_given=true), may_lack_events=records.is_new) %}
        {% do checks.append("select * from (" ~ check ~ ") as given where n_affected > 0") %}
    {% endfor %}

    {% if records.events %}
        {% set reasons %}
            select reason, count(*) as n
            from
                (
                    -- An event is used if it counts for any stay.
                    select case when not bool_or(is_used) then coalesce(max(nullif(reason, 'late')), 'late') end as reason from {{ records.matched_events }} group by event_number
                ) as events
            group by reason
            union all
            select 'not_event', count(*) - {{ sitecover.tally(1, tables.events.is_event) }} from {{ records.events }}
        {% endset %}
        {% do checks.append(sitecover.check_unused_rows("events", tables.events, reasons, records.is_new)) %}
        {% do checks.extend(sitecover.event_checks(tables.events, records.is_new)) %}
    {% endif %}
    {% if records.scores %}
        {% do checks.append(sitecover.check_unused_rows("scores", tables.scores, "select reason, n from " ~ records.stay_scores, records.is_new)) %}
        {% do checks.append(sitecover.check_scores(records.stay_scores)) %}
        {% for risk in tables.scores.risks %}
            {% do checks.append("select * from (" ~ sitecover.check_probability(records.scores, risk, risk.scale, sitecover.setting("missing_codes")) ~ ") as logged where severity = 'error' and n_affected > 0") %}
        {% endfor %}
    {% endif %}
    {% if records.readings %}
        {% do checks.append(sitecover.check_unused_rows("readings", tables.readings, "select reason, n from " ~ records.reading_counts, records.is_new)) %}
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
    -- Two tables may give a column the same name.
    select
        check_name,
        severity,
        subject,
        {{ sitecover.tally("n_affected") }} as n_affected,
        {{ sitecover.tally("n_checked") }} as n_checked,
        unit,
        max(message) as message,
        max(detail) as detail,
        code
    from ({{ sitecover.union_checks(checks) }}) as findings
    group by check_name, severity, subject, unit, code
{% endmacro %}

{# What counts as an event: whether any row does, and whether a column that has no part says otherwise. #}
{% macro event_checks(table, is_new) %}
    {% set checks, used = [], [table.time, table.kind, table.value] + table["keys"].values() | list %}
    {% do checks.append(sitecover.check_outcome(table.rows, table.value)) if table.value %}
    {% for name, column in table.columns.items() if column not in used and column.type != "other" %}
        {% set subject, truth = sitecover.literal(column.name), sitecover.as_outcome(column) %}
        {% set is_kind = not table.is_filtered and modules.re.fullmatch("(event)?[ _-]?(type|kind|code|category)?|event.?name", name) %}
        {% set check %}
            select {{ sitecover.finding(
                "kinds_of_event" if is_kind else "event_values", subject,
                "case when count(*) > 1 then sum(n_spelled) end" if is_kind else "case when min(" ~ truth ~ ") = 0 then " ~ sitecover.tally("n_spelled", truth ~ " = 0") ~ " end",
                "sum(n_spelled)",
            ) }}
            from (select {{ column.sql }}, count(*) as n_spelled from {{ table.rows }} where {{ table.is_event }} and {{ column.sql }} is not null group by 1) as spellings
        {% endset %}
        {% do checks.append(check) if is_kind or not table.value %}
    {% endfor %}
    {% if (table.is_filtered or table.value) and not is_new %}
        {% set kind = table.kind or table.columns.get("code") %}
        {% set text = sitecover.to_text(kind.sql if kind else "null") %}
        {% set is_likely = sitecover.matches("lower(" ~ text ~ ")", "[a-z_/]*(death|dead|died|expired|deceased)[a-z_/]*") %}
        {% set check %}
            select {{ sitecover.finding(
                "no_events", "'events'", "case when " ~ sitecover.tally(1, table.is_event) ~ " = 0 then count(*) end", "count(*)",
                detail=sitecover.literal("try --outcome " ~ (kind.name if kind else "") ~ " --event ") ~ " || min(case when " ~ is_likely ~ " then " ~ text ~ " end)",
                event=sitecover.event_definition("MEDS_DEATH" if table.is_meds and not table.kind),
            ) }}
            from {{ table.rows }}
        {% endset %}
        {% do checks.append(check) %}
    {% endif %}
    {{ return(checks) }}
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

{# `reasons` counts a `table`'s rows by why they are not used, with null for those that are. A few scores or readings with no
   stay are usual, but an event with none may be a death that now counts as a survival. #}
{% macro check_unused_rows(table, columns, reasons, is_new) %}
    {% set is_optional = table == "readings" and sitecover.setting("readings") == sitecover.source_defaults().readings %}
    {% set is_few = "n_no_stay <= " ~ (0 if table == "events" and not is_new else "0.05 * (n - n_other_period)") %}
    {% set codes = {
        "other_period": "other_period", "no_time": "untimed_rows", "no_value": "empty_rows", "after_event": "after_event",
        "inside_lead": "inside_lead", "outside_window": "outside_window", "not_event": "not_events",
        "before_admission": "early_events", "late": "late_events", "just_late": "events_just_after", "no_limit": "unlimited_events",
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
    select
        {{ sitecover.finding(
            "unused_rows", "'all " ~ table ~ "'", "n - n_used", "n",
            detail=sitecover.literal("matched by " ~ columns["keys"].values() | map(attribute="name") | join(", or else by ") ~ (" and time" if "patient_id" in columns["keys"] else "")),
        ) }}
    from counts
    union all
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
                "no_record_counts", subject, "case when n_used = 0 and n_not_event < n then n end", "n",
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
                {{ tally(1, "has_two_sites") }} as n_at_two_sites,
                {{ tally(1, "is_varying and not has_two_sites") }} as n_varying,
                {{ tally(1, "recorded_outcome = 1 and event_time > last_time + " ~ sitecover.grace()) }} as n_after,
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
        ["ids_at_two_sites", "stays", "n_at_two_sites", "n", columns.site],
        ["events_after_stays", "events", "n_after", "n_events", columns.outcome_at and not sitecover.setting("event_within_hours")],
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
            select
                count(*) as n_stays,
                {{ sitecover.tally("n") }} as n,
                {{ sitecover.tally(1, "is_tied") }} as n_tied,
                {{ sitecover.tally("n_far") }} as n_far,
                {{ sitecover.tally(1, "n_months_on > 0") }} as n_months_on
            from {{ stay_scores }}
            where reason is null
        )
        {# Few real stays last for months. #}
        {% set is_usual, are_later = "n_tied >= 10 and 2 * n_tied > n_stays", "n_months_on >= 10 and 20 * n_months_on > n_stays" %}
    select
        {{ sitecover.finding("mostly_tied_scores", "'scores'", "case when " ~ is_usual ~ " then n_tied end", "n_stays") }}
    from counts
    union all
    select
        {{ sitecover.finding("tied_scores", "'scores'", "case when not (" ~ is_usual ~ ") then n_tied end", "n_stays") }}
    from counts
    union all
    select
        {{ sitecover.finding("scores_of_later_visits", "'scores'", "case when " ~ are_later ~ " then n_months_on end", "n_stays", **sitecover.unlimited_hours()) }}
    from counts
    union all
    select
        {{ sitecover.finding("unlimited_scores", "'scores'", "case when not (" ~ are_later ~ ") then n_far end", "n", **sitecover.unlimited_hours()) }}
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
    select {{ sitecover.finding("readings_with_events", "'readings'", "sum(n_doubtful)", "sum(n)") }}
    from {{ records.reading_counts }}
    where reason is null
    union all
    select
        {{ sitecover.finding(
            "unlisted_readings" if is_chosen else "many_readings", "'readings'", "greatest(count(*) - " ~ n_made ~ ", 0)", "count(*)",
            most=sitecover.most_reading_names(),
        ) }}
    from units
{% endmacro %}
