{# How the new stays are read: their `roles`, the `features` x_1, x_2, ... that any applied calibrator reads, and the
   `calibrators`. A required column that is absent is an error, since absence would pass for missingness. #}
{% macro new_columns(stays, rows, cells) %}
    {% set columns = sitecover.describe(stays) %}
    {% set result = {"roles": {}, "features": [], "calibrators": []} %}
    {% for role in ["stay_id", "site", "outcome", "admitted_at", "outcome_at"] if sitecover.setting(role) %}
        {% do result.roles.update({role: sitecover.column_named(columns, sitecover.setting(role), "sitecover_" ~ role)}) %}
    {% endfor %}
    {% do result.roles.update({"site": sitecover.renamed_site(result.roles.site)}) %}
    {% if (sitecover.setting("patient_id") or "") | lower in columns %}
        {% do result.roles.update({"patient_id": columns[sitecover.setting("patient_id") | lower]}) %}
    {% endif %}
    {% for version in (sitecover.applied_versions() if columns and not flags.EMPTY and (sitecover.is_running() or (sitecover.describe(rows) and sitecover.describe(cells))) else []) %}
        {% set calibrator = sitecover.applied_header(version, rows) %}
        {% do calibrator.update({
            "risk": none if calibrator.is_fitted else sitecover.column_named(columns, calibrator.predictor, calibrator.title),
        }) %}
        {% do calibrator.update(sitecover.applied_features(calibrator, rows, cells, columns, result.features)) %}
        {% do calibrator.update(sitecover.applied_groups(calibrator, cells, columns)) %}
        {% do result.calibrators.append(calibrator) %}
    {% endfor %}
    {% if not result.calibrators %}
        {# With no tables to ask, the SQL still has its shape. #}
        {% do result.calibrators.append({"name": "", "version": -1, "frozen": {}, "risk": none, "low": none, "features": {}, "conditions": [], "other_levels": {}, "unread": []}) %}
    {% endif %}
    {{ return(result) }}
{% endmacro %}

{# A calibrator's own row, if this build can apply it. #}
{% macro applied_header(version, rows) %}
    {% set title = "the calibrator " ~ version.name ~ " version " ~ version.version %}
    {% set found = run_query(
        "select format_version, predictor, fit is not null as is_fitted, settings, measurement, calibrate_on, scale, low, high, "
        ~ sitecover.to_text("intercept") ~ " as intercept, " ~ sitecover.to_text("slope") ~ " as slope from " ~ rows
        ~ " where part = 'calibrator' and " ~ sitecover.is_version(version)
    ).rows %}
    {% if not found %}
        {% do sitecover.fail(title ~ " has not been applied yet. Run dbt build --select tag:sitecover_monitor.") %}
    {% endif %}
    {% set header, frozen = found[0], fromjson(found[0].settings) %}
    {% if header.format_version > sitecover.store_format() %}
        {% do sitecover.fail(title ~ " has format " ~ header.format_version ~ ", which needs a newer sitecover.") %}
    {% elif header.is_fitted and not sitecover.setting("predictors") %}
        {% do sitecover.fail(title ~ " holds a fitted predictor, which needs a Python model. Set sitecover_predictors.") %}
    {% elif frozen.get("outcome", sitecover.setting("outcome")) | lower != sitecover.setting("outcome") | lower %}
        {% do sitecover.fail(
            title ~ " was frozen for the outcome column " ~ frozen.outcome ~ ", and sitecover_outcome is " ~ sitecover.setting("outcome")
            ~ ". Its thresholds hold for that outcome alone. If the column was only renamed, give it its old name."
        ) %}
    {% endif %}
    {# The hospitals of a network agree on the event, and each has its own words for the rest. #}
    {% for name in ["event"] + ["non_event"] * (header.calibrate_on != "counts") if sitecover.outcome_values(frozen.get(name)) != sitecover.outcome_values(sitecover.setting(name)) %}
        {% do sitecover.fail(title ~ " was frozen with sitecover_" ~ name ~ " " ~ tojson(frozen.get(name)) ~ ". Keep that, or outcomes could be read the other way.") %}
    {% endfor %}
    {% for name, value in sitecover.record_choices().items() if name in sitecover.choices_made(frozen) and frozen[name] != value
        and (name != "window_hours" or sitecover.setting("readings")) %}
        {% do sitecover.fail(
            title ~ " was frozen with sitecover_" ~ name | replace("score_window", "window") ~ " " ~ tojson(frozen[name]) ~ ", and this build has "
            ~ tojson(value) ~ ". Its thresholds hold only for scores, readings and outcomes that are chosen as the study's were."
        ) %}
    {% endfor %}
    {{ return(dict(
        version, title=title, frozen=frozen, predictor=header.predictor, is_fitted=header.is_fitted, measurement=header.measurement,
        format_version=header.format_version,
        scale=dict(sitecover.scale_of(header.predictor, header.scale or "probability"), intercept=header.intercept, slope=header.slope),
        low=none if header.low is none else header.low | float, high=header.high | float,
    )) }}
{% endmacro %}

{# A calibrator's `features` by name, each with its `index` among the `shared` ones, which this extends. One that is only
   monitored cannot change a set, so it is `unread` if it is absent or of another type. Histories hash the required ones,
   and under format 1 all. #}
{% macro applied_features(calibrator, rows, cells, columns, shared) %}
    {% set features, unread, is_version = {}, [], sitecover.is_version(calibrator) %}
    {% set query %}
        select column_name, is_category, is_required, is_measurement, n, low, high, is_grouping, is_banded
        from (select * from {{ rows }} where part = 'column') as inputs
        left join
            (
                select column_name, bool_or(is_measurement) as is_grouping, not bool_and(is_measurement) as is_banded
                from {{ cells }}
                where {{ is_version }}
                group by column_name
            ) as cells using (column_name)
        where {{ is_version }}
        order by 1
    {% endset %}
    {% set levels = run_query(
        "select column_name, level, n from " ~ rows ~ " where part = 'level' and " ~ is_version ~ " order by " ~ sitecover.in_byte_order("level")
    ).rows if calibrator.format_version > 2 else [] %}
    {% for input in run_query(query) %}
        {% set is_read, types = input.is_required and (calibrator.is_fitted or input.is_grouping), ["text"] if input.is_category else ["number", "boolean"] %}
        {% set column = sitecover.column_named(columns, input.column_name, calibrator.title) if is_read else columns.get(input.column_name | lower, {}) %}
        {% if column.type not in types and is_read %}
            {% do sitecover.fail(
                calibrator.title ~ " reads " ~ column.name ~ " as " ~ ("text" if input.is_category else "a number") ~ ". Cast it in the new stays."
            ) %}
        {% elif column.type not in types %} {% do unread.append(input.column_name) if column or input.is_required %}
        {% else %}
            {% set own = levels | selectattr("column_name", "eq", input.column_name) | list %}
            {% set value = sitecover.as_feature(column, calibrator.frozen.missing_codes) %}
            {% set value = sitecover.respelled(value, own | map(attribute="level")) if own else value %}
            {% if value not in shared %} {% do shared.append(value) %}
            {% endif %}
            {% do features.update({
                input.column_name: {
                    "index": shared.index(value) + 1, "value": value, "type": column.type, "is_measurement": input.is_measurement,
                    "is_hashed": input.is_required or calibrator.format_version == 1,
                    "is_read": is_read or input.is_banded, "is_value_read": (is_read and calibrator.is_fitted) or input.is_banded,
                    "low": none if input.low is none else input.low | float, "high": input.high | float,
                    "levels": own | map(attribute="level") | list, "share_rare": 1 - (own | sum(attribute="n") | float) / (input.n or 1) | float,
                }
            }) %}
        {% endif %}
    {% endfor %}
    {{ return({"features": features, "unread": unread}) }}
{% endmacro %}

{# The SQL `conditions` that put a new stay in each of a calibrator's groups. A column's other levels come last. #}
{% macro applied_groups(calibrator, cells, columns) %}
    {% set groups = run_query(
        "select distinct group_number, column_name, is_measurement, level is null as is_other, level from " ~ cells ~ " where "
        ~ sitecover.is_version(calibrator) ~ " order by 1"
    ).rows %}
    {% set levels, known, conditions, others = {}, {}, [], {} %}
    {% if groups | selectattr("column_name") | rejectattr("is_measurement") | list %}
        {% for group in sitecover.group_columns(calibrator.frozen.groups, columns, calibrator.frozen.missing_codes, calibrator.title) %}
            {% do levels.update({group.name | lower: group.level}) %}
        {% endfor %}
    {% endif %}
    {% for group in groups %}
        {% set name = (group.column_name or "") | lower %}
        {% if not name %} {% do conditions.append("true") %}
        {% elif group.is_measurement %}
            {% do conditions.append(calibrator.features[group.column_name].value ~ (" is null" if group.level == "missing" else " is not null")) %}
        {% elif group.is_other %}
            {% do conditions.append(levels[name] ~ " not in (" ~ known[name] | join(", ") ~ ")") %}
            {% do others.update({group.column_name: conditions[-1]}) %}
        {% else %}
            {% do known.setdefault(name, []).append(sitecover.literal(group.level or "")) %}
            {% do conditions.append(levels[name] ~ " = " ~ known[name][-1]) %}
        {% endif %}
    {% endfor %}
    {{ return({"has_patient_groups": levels | length > 0, "conditions": conditions, "other_levels": others}) }}
{% endmacro %}
