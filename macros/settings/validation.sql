{# `value` if it is what `spec` asks for (see `variables`); otherwise an error that names the variable. #}
{% macro checked(name, value, spec) %}
    {% set kind, limits = spec[1], spec[2] %}
    {% if kind.startswith(("list of ", "some of ")) %}
        {% set value = [value] if kind.startswith("some") and (value is string or value is number) else value %}
        {% if value is string or value is mapping or value is not sequence %}
            {% do sitecover.fail(name ~ " must be a list, such as [" ~ value ~ "].") %}
        {% endif %}
        {% set items = [] %}
        {% for given in value %}
            {% set item = sitecover.checked("each item of " ~ name, given, [none, kind[8:], limits]) %}
            {% if item in items %} {% do sitecover.fail(name ~ " lists " ~ item ~ " twice.") %} {% endif %}
            {% do items.append(item) %}
        {% endfor %}
        {{ return(items) }}
    {% endif %}

    {# YAML reads 1e-4 as text, and env_var() gives text. #}
    {% if kind in ["number", "whole"] and value is string %} {% set value = value | float(value) %} {% endif %}
    {% set is_number = value is number and value is not boolean %}
    {% set is_text = value is string and value != "" %}
    {% set is_list = value is sequence and value is not string and value is not mapping %}
    {% if kind == "whole" %}
        {% set is_valid = is_number and limits[0] <= value <= limits[1] and value == value | int %}
        {% set wanted = "a whole number from " ~ limits | join(" to ") %}
    {% elif kind == "number" %}
        {% set is_valid = is_number and limits[0] <= value <= limits[1] %}
        {% set wanted = "a number from " ~ limits | join(" to ") %}
    {% elif kind == "group" %}
        {% set cuts = value.values() | first if value is mapping and value | length == 1 and value | first is string else none %}
        {% set is_valid = is_text or (
            cuts is sequence and cuts is not mapping and cuts | length > 0
            and cuts | select("number") | reject("boolean") | select("gt", -1e308) | select("lt", 1e308) | unique | sort == cuts
        ) %}
        {% set wanted = "a column, or a column with its cuts in rising order, such as {age: [45, 65]}" %}
    {% elif kind == "date" %}
        {# YAML reads 2025-01-01 as a date, and "2025-01-01" as text. #}
        {% set value = value | string %}
        {% set parts = modules.re.fullmatch("([12][0-9]{3})-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])", value) %}
        {% set first = modules.datetime.date(parts[1] | int, parts[2] | int, 1) if parts %}
        {% set is_valid = parts and (first + modules.datetime.timedelta(parts[3] | int - 1)).month == first.month %}
        {% set wanted = "a date, such as 2025-07-01" %}
    {% elif kind == "choice" %} {% set is_valid, wanted = value in limits, "one of " ~ limits | join(", ") %}
    {% else %}
        {% set is_valid, wanted = {
            "text": [is_text, "text"],
            "flag": [value is boolean, "true or false"],
            "scalar": [is_text or value is number, "one value"],
            "values": [
                value is string or value is number or (is_list and value | length > 0 and not value | select("sequence") | reject("string") | list),
                "a value, or a list of values",
            ],
            "mapping": [value is mapping, "a mapping"],
            "mappings": [value is mapping or is_list, "a mapping, or a list of them"],
            "codes": [is_list or value is mapping, "a list of values, or a mapping from a column to such a list"],
            "relation": [
                is_text or (is_list and value | length == 2 and value[0] is string and value[1] is string),
                "the name of a model or seed, or [source, table]",
            ],
        }[kind] %}
    {% endif %}
    {% if not is_valid %} {% do sitecover.fail(name ~ " must be " ~ wanted ~ ", not " ~ value ~ ".") %} {% endif %}
    {{ return(value | int if kind == "whole" else value) }}
{% endmacro %}

{# Jinja cannot list variables, so the names come from the projects that dbt loaded and from the command line.
   dbt 2 does not give them. #}
{% macro reject_unknown_variables() %}
    {% set names = [] %}
    {% for project in (var.packages_for_node() if dbt_version.startswith("1.") else []) %}
        {% set given = project.vars.to_dict() %}
        {% do names.extend(given) %}
        {% do names.extend(given.get("sitecover") or {}) %}
        {% do names.extend(project.cli_vars or {}) %}
    {% endfor %}
    {% set known = sitecover.variables() %}
    {% for name in names
        if name is string and name.lower().startswith("sitecover_")
        and (name[10:] not in known or name != name.lower()) and name != project_name %}
        {% set similar = [] %}
        {% for other in known if other[:4] == name[10:14] | lower %}
            {% do similar.append("sitecover_" ~ other) %}
        {% endfor %}
        {% do sitecover.fail(
            "unknown variable " ~ name ~ "." ~ (" Did you mean " ~ similar | join(" or ") ~ "?" if similar else "")
        ) %}
    {% endfor %}
{% endmacro %}

{# Every setting, after the checks that concern more than one. #}
{% macro all_settings() %}
    {% do sitecover.reject_unknown_variables() %}
    {% set s = {} %}
    {% for name in sitecover.variables() %} {% do s.update({name: sitecover.setting(name)}) %} {% endfor %}
    {% set given = [] %}
    {% for name in s if var("sitecover_" ~ name, none) is not none %} {% do given.append(name) %} {% endfor %}
    {% do s.update({"fit_settings": sitecover.fit_settings(), "rules": sitecover.active_rules() | list}) %}
    {% do s.update({"score_window_hours": sitecover.score_window_hours()}) %}
    {% do s.update({"model": sitecover.model_settings()}) %}
    {% do s.update({"is_flag_named": sitecover.is_named("flag_at")}) %}
    {% set ranges = sitecover.predictor_scales().values() | map(attribute="range") | list or [[0, 1]] %}
    {% for value in s.flag_at if not 0 < value < 1 and not ranges | selectattr(0, "lt", value) | selectattr(1, "gt", value) | list %}
        {% do sitecover.fail("sitecover_flag_at has " ~ value ~ ", which is no risk between 0 and 1, and is on no score's scale.") %}
    {% endfor %}
    {% for is_wrong, message in [
        [sitecover.is_studying() and s.risk_scales | map("lower") | reject("in", s.risk_columns | map("lower") | list) | list,
            "sitecover_risk_scales names a column that is not in sitecover_risk_columns."],
        [(s.adjust_for or []) | map("lower") | reject("in", sitecover.group_names()) | list,
            "sitecover_adjust_for names a column that is not in sitecover_groups, or --group."],
        [s.mend and sitecover.is_studying() and not s.risk_columns, "sitecover_mend needs a supplied score: set sitecover_risk_columns, or give --risk."],
        [not sitecover.is_configured() and given,
            "set sitecover_stays to your model with one row a stay, or sitecover_source to a built-in cohort."],
        [s.stays and s.source, "set sitecover_stays or sitecover_source, not both."],
        [s.source not in [none, "demo"] and not s.source_path and (not s.source_schemas or s.source == "physionet2012"),
            "sitecover_source " ~ s.source ~ " needs sitecover_source_path, the folder that holds its files"
            ~ ("." if s.source == "physionet2012" else ", or sitecover_source_schemas, the schemas that hold its tables.")],
        [s.source_path and s.source_schemas, "set sitecover_source_path or sitecover_source_schemas, not both."],
        [s.site_name is not none and "site" in given, "set sitecover_site or sitecover_site_name, not both."],
        [s.scored_at and not s.score_by, "sitecover_scored_at needs sitecover_score_by, or --score-by: first, max or last. It says which of a stay's scores counts."],
        [(s.scores or s.score_by or s.lead_hours) and not s.scored_at,
            "sitecover_scores, sitecover_score_by and sitecover_lead_hours need sitecover_scored_at, or --scored-at: the column of the scores' times."],
        [s.scored_at and sitecover.is_studying() and not s.risk_columns, "sitecover_scored_at needs sitecover_risk_columns, or --risk: the column of the scores."],
        [s.event_value and not s.events, "sitecover_event_value needs sitecover_events, or --events: the table that has that column."],
        [(s.lead_hours or s.event_within_hours) and not s.event_at,
            "sitecover_lead_hours and sitecover_event_within_hours need sitecover_event_at, or --event-at: the column of the events' times."],
        [s.reading_columns and not s.readings, "sitecover_reading_columns needs sitecover_readings, or --readings."],
        [not s.omop_visits, "sitecover_omop_visits is empty."],
        [s.roles and s.design != "auto", "set sitecover_roles or sitecover_design, not both."],
        [s.test_from and (s.roles or s.design != "auto"), "sitecover_test_from gives the roles, so leave out sitecover_roles and sitecover_design."],
        [s.test_from and not s.admitted_at, "sitecover_test_from needs sitecover_admitted_at, or --admitted-at: the column of admission times."],
        [s.keep_stay == "first" and not s.admitted_at, "sitecover_keep_stay: first needs sitecover_admitted_at, or --admitted-at."],
        [s.outcome_names | length != 2 or s.outcome_names | select("in", ["empty", "both labels", "no probability"]) | list,
            "sitecover_outcome_names must be two names, with the event's last, such as [no readmission, readmission]."],
        [s.freeze and not sitecover.is_studying(), "sitecover_freeze needs the stays of a study. Set sitecover_stays."],
        [sitecover.is_studying() and not s.predictors and not s.risk_columns, "sitecover_predictors and sitecover_risk_columns are both empty."],
        [s.risk_columns | select("in", s.predictors) | list,
            "sitecover_risk_columns has a column with the name of one of sitecover_predictors. Rename the column."],
        [sitecover.outcome_values(s.event) | select("in", sitecover.outcome_values(s.non_event)) | list,
            "sitecover_event and sitecover_non_event share a value."],
        [s.time_zone not in (modules.pytz.all_timezones_set or [s.time_zone]), "sitecover_time_zone must be a zone such as Europe/Paris, not " ~ s.time_zone ~ "."],
        [not s.rules, "sitecover_rules is empty."],
        [not s.panel_min_stays, "sitecover_panel_min_stays is empty."],
        [(not s.apply) != (not s.new_stays), "sitecover_apply and sitecover_new_stays go together: set both or neither."],
        [s.apply and s.local_recalibration and not (s.admitted_at and s.outcome_at),
            "sitecover_local_recalibration needs sitecover_admitted_at and sitecover_outcome_at, to use only outcomes known beforehand."],
        [not s.alphas, "sitecover_alphas is empty."],
        [not s.odds_factors, "sitecover_odds_factors is empty."],
        [s.min_missing_share > s.max_missing_share, "sitecover_min_missing_share is above sitecover_max_missing_share."],
        [s.source == "demo" and s.demo_stays < s.demo_sites, "sitecover_demo_stays is below sitecover_demo_sites."],
    ] if is_wrong %}
        {% do sitecover.fail(message) %}
    {% endfor %}
    {% for name, is_python in {
        "source": s.source and (s.source != "omop" or s.source_path), "predictors": s.predictors, "rules": sitecover.has_python_rules(), "intervals": s.intervals, "examples": s.examples,
    }.items() if is_python and not sitecover.engine().is_local and sitecover.is_supported() and sitecover.is_configured() %}
        {% do sitecover.fail(
            "sitecover_" ~ name ~ " needs a Python model" ~ (" or a file reader" if name == "source") ~ ", and those run only on DuckDB. On "
            ~ target.type ~ ", give sitecover_stays, name probabilities fitted elsewhere in sitecover_risk_columns, and use the SQL rules."
        ) %}
    {% endfor %}
    {% if execute and not sitecover.is_supported() %}
        {% do sitecover.fail(
            "its models run on DuckDB, PostgreSQL and Spark, and this target is " ~ target.type ~ ". Remove the sitecover_ variables, "
            ~ "and study your table from outside dbt: sitecover run TABLE --connect URL --out DIR."
        ) %}
    {% endif %}
    {{ return(s) }}
{% endmacro %}
