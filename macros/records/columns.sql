{# The columns of the hospital's tables, by what they are for. Each is as `describe` gives it, or absent. #}
{# Those of the stays by which a patient's records find their stay. #}
{% macro key_columns(stays) %}
    {% set columns = sitecover.describe(stays) %}
    {{ return({
        "admitted_at": columns.get((sitecover.setting("admitted_at") or "") | lower),
        "patient_id": columns.get((sitecover.setting("patient_id") or "") | lower),
        "names": columns | list,
    }) }}
{% endmacro %}

{# The stays as given. With events, or an event's time, they need no outcome. #}
{% macro given_columns(stays, events=none) %}
    {% set columns, found = sitecover.describe(stays), {} %}
    {% set outcome, event_at = sitecover.setting("outcome") | lower, (sitecover.setting("event_at") or "") | lower %}
    {% set may_lack_outcome = events or (event_at and var("sitecover_outcome", none) is none) %}
    {% for role, is_needed in {
        "stay_id": true,
        "admitted_at": true,
        "site": false,
        "patient_id": false,
        "outcome_at": false,
        "outcome": not may_lack_outcome,
        "event_at": not events,
        "scored_at": not sitecover.setting("scores"),
    }.items() if sitecover.setting(role) and (is_needed or sitecover.setting(role) | lower in columns) %}
        {% do found.update({role: sitecover.column_named(columns, sitecover.setting(role), "sitecover_" ~ role)}) %}
    {% endfor %}
    {% do found.pop("outcome", none) if outcome == event_at %}
    {% do found.pop("scored_at", none) if sitecover.setting("scores") %}
    {% do found.pop("event_at", none) if events and event_at in sitecover.describe(events) %}
    {{ return(found) }}
{% endmacro %}

{# A `table` of records: its `columns`, its `time`, and the `keys` that can tie a row to one of the `stays`. OMOP's and
   MEDS's names for an id serve too, unless the stays show that they are other ids. Stays that the command numbered have no id. #}
{% macro record_columns(rows, table, time, stays) %}
    {% set columns, keys, stays = sitecover.describe(rows), {}, sitecover.key_columns(stays) %}
    {% set has_stay_ids = sitecover.setting("stay_id") != "sitecover_row_number" %}
    {% set time = sitecover.column_named(columns, time, {
        "scores": "sitecover_scored_at", "events": "sitecover_event_at", "readings": "sitecover_reading_columns",
    }[table], table) if time else none %}
    {% set is_timed = time and time.type != "number" and stays.admitted_at %}
    {% for key, usual in {"stay_id": ["visit_occurrence_id"], "patient_id": ["subject_id", "person_id"]}.items()
        if (has_stay_ids if key == "stay_id" else is_timed and stays.patient_id and sitecover.setting("patient_ids") == "network") %}
        {% for name in ([sitecover.setting(key) | lower] + usual | reject("in", stays.names) | list) | select("in", columns) %}
            {% do keys.setdefault(key, columns[name]) %}
        {% endfor %}
    {% endfor %}
    {% if columns and not keys %}
        {% do sitecover.fail(
            "the " ~ table ~ " cannot be tied to the stays. Give them the column " ~ (sitecover.setting("stay_id") if has_stay_ids else "of --stay-id") ~ ". Or give them a time, and "
            ~ "the column of sitecover_patient_id (--patient-id), unique in the network, and give the stays sitecover_admitted_at (--admitted-at). "
            ~ "Their columns are: " ~ columns.values() | map(attribute="name") | join(", ") | truncate(600)
        ) %}
    {% endif %}
    {{ return({"rows": rows, "columns": columns, "time": time, "keys": keys or {"stay_id": sitecover.column_named({}, "stay_id", "")}}) }}
{% endmacro %}

{# The log of scores, with those of the `risks` that it has. #}
{% macro score_columns(records) %}
    {% set log = sitecover.record_columns(records.scores, "scores", sitecover.setting("scored_at"), records.stays) %}
    {% set risks, found = records.risks, [] %}
    {% for name, scale in risks.items() if name | lower in log.columns %}
        {% do found.append(dict(log.columns[name | lower], predictor=name, scale=scale, direction=1 if scale.slope | float > 0 else -1)) %}
    {% endfor %}
    {% if log.columns and not risks and sitecover.is_running() %}
        {% do sitecover.fail("sitecover_scored_at is set, but no applied calibrator reads a supplied score.") %}
    {% endif %}
    {% set absent = none if found else sitecover.column_named(log.columns if risks else {}, risks | first | default("risk"), "sitecover_risk_columns", "scores") %}
    {{ return(dict(log, risks=found or [dict(absent, scale=sitecover.scale_of(absent.name), direction=1)])) }}
{% endmacro %}

{# Events. If they have the outcome's column or a value, or are MEDS's, only some of their rows are the event. A code of
   MEDS may go on, as MEDS_DEATH//IN_HOSPITAL does. #}
{% macro event_columns(records) %}
    {% set is_stated = "event_at" in sitecover.given_columns(records.stays, records.events) %}
    {% set table = sitecover.record_columns(records.events, "events", none if is_stated else sitecover.setting("event_at"), records.stays) %}
    {% set kind = table.columns.get(sitecover.setting("outcome") | lower) if sitecover.setting("outcome") != sitecover.setting("event_at") else none %}
    {% set value = sitecover.column_named(table.columns, sitecover.setting("event_value"), "sitecover_event_value", "events") if sitecover.setting("event_value") else none %}
    {% set code = "lower(" ~ sitecover.to_text(table.columns.code.sql) ~ ")" if "code" in table.columns %}
    {% set is_meds = code and ("numeric_value" in table.columns or sitecover.whole_numbers(
        "select count(*) from " ~ records.events ~ " where substr(" ~ code ~ ", 1, 5) = 'meds_'"
    ) | sum > 0) %}
    {% set kinds = [sitecover.as_outcome(kind, *sitecover.outcome_codes(is_given=true)) ~ " = 1"] if kind else [] %}
    {% for name in (sitecover.outcome_values(sitecover.setting("event") if kind else "meds_death") if is_meds and kind in [none, table.columns.code] else []) %}
        {% do kinds.append("substr(" ~ code ~ " || '//', 1, " ~ (name | length + 2) ~ ") = " ~ sitecover.literal(name ~ "//")) %}
    {% endfor %}
    {% set is_event = ("(" ~ kinds | join(" or ") ~ ")" if kinds else "true") ~ (" and " ~ sitecover.as_outcome(value) ~ " = 1" if value else "") %}
    {{ return(dict(table, kind=kind, value=value, is_meds=is_meds, is_event=is_event, is_filtered=kinds | length > 0)) }}
{% endmacro %}

{% macro reading_columns(readings, stays=none) %}
    {% set names = sitecover.with_defaults("sitecover_reading_columns", sitecover.setting("reading_columns"), {
        "time": ["time", "text"], "name": ["code", "text"], "value": ["numeric_value", "text"], "unit": [none, "text"],
    }) %}
    {% set table = sitecover.record_columns(readings, "readings", names.time, stays) if stays else {"columns": sitecover.describe(readings)} %}
    {% for role, name in names.items() if name %}
        {% do table.update({role: sitecover.column_named(table.columns, name, "sitecover_reading_columns", "readings")}) %}
    {% endfor %}
    {{ return(table) }}
{% endmacro %}

{# The scores and the readings, as far as the `records` have them. #}
{% macro timed_tables(records) %}
    {% set tables = {} %}
    {% if records.scores %}
        {% do tables.update({"scores": sitecover.record_columns(records.scores, "scores", sitecover.setting("scored_at"), records.stays)}) %}
    {% endif %}
    {% if records.readings %}
        {% do tables.update({"readings": dict(sitecover.reading_columns(records.readings, records.stays), names=records.reading_names)}) %}
    {% endif %}
    {{ return(tables) }}
{% endmacro %}
