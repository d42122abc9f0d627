{# Whether a schema's tables come from one finished build, of one model. `sitecover__settings` and `sitecover__calibrators`
   say when a build of the study and of the monitor began. `sitecover__finished` and `sitecover__monitor_by_month` come last,
   and say when a whole one did. #}
{% macro build_time() %}
    {{ return("cast('" ~ run_started_at.strftime("%Y-%m-%d %H:%M:%S") ~ "' as timestamp)") }}
{% endmacro %}

{# `dbt build --sample` reads only some of the stays. #}
{% macro is_sampling() %} {{ return(true if execute and invocation_args_dict.get("sample") else false) }} {% endmacro %}

{# `dbt retry` selects nothing. #}
{% macro is_retrying() %} {{ return(execute and model.unique_id not in selected_resources) }} {% endmacro %}

{# This build's time, if it has every model from `first` to this one. Otherwise this model keeps the `built_at` that it had.
   A sample has replaced what the last whole build made, so it leaves no time. #}
{% macro finished_at(first) %}
    {% set on_the_way = {} %}
    {% if sitecover.is_sampling() %} {{ return("cast(null as timestamp)") }}
    {% elif sitecover.is_running() %}
        {% do sitecover.descends(model.unique_id, "model.sitecover." ~ first, graph.nodes, on_the_way) %}
        {% set left_out = on_the_way.items() | selectattr(1) | map("first") | reject("in", selected_resources) | list %}
        {% if sitecover.is_retrying() or not left_out %} {{ return(sitecover.build_time()) }}
        {% endif %}
    {% endif %}
    {{ return(sitecover.kept_time()) }}
{% endmacro %}

{% macro kept_time() %}
    {% set earlier = load_relation(this) if sitecover.is_running() else none %}
    {% set times = run_query("select " ~ sitecover.to_text("max(built_at)") ~ " from " ~ this) if earlier and "built_at" in sitecover.describe(earlier) else [[none]] %}
    {{ return("cast(" ~ sitecover.literal(times[0][0]) ~ " as timestamp)") }}
{% endmacro %}

{# Whether a node comes from `first`. `known` gains the answer for each of its ancestors. #}
{% macro descends(id, first, nodes, known) %}
    {% do known.update({id: id == first}) %}
    {% for parent in (nodes[id].depends_on.nodes if id != first and id in nodes and nodes[id].resource_type == "model" else []) %}
        {% do sitecover.descends(parent, first, nodes, known) if parent not in known %}
        {% do known.update({id: true}) if known[parent] %}
    {% endfor %}
{% endmacro %}

{# dbt's `state:modified` sees a changed config, but no changed variable. #}
{% macro variables_hash() %}
    {% set values = [] %}
    {% for name in sitecover.variables() %} {% do values.append(var("sitecover_" ~ name, none)) %} {% endfor %}
    {{ return(local_md5(values | string)) }}
{% endmacro %}

{# The settings with which this schema was last built, if any. #}
{% macro stored_settings(relation) %}
    {% set found = adapter.get_relation(relation.database, relation.schema, relation.identifier) if execute else none %}
    {% for (text,) in (run_query("select settings from " ~ found) if found else []) %}
        {{ return(fromjson(text)) }}
    {% endfor %}
    {{ return({}) }}
{% endmacro %}

{# The variables that only the monitor reads, so that the study stands when they change. #}
{% macro monitor_variables() %}
    {{ return([
        "apply", "new_stays", "false_alarm_rate", "outcome_months", "local_recalibration", "local_delta", "acknowledged", "renamed_sites",
    ]) }}
{% endmacro %}

{# Stops a model that would vouch for a study which other variables built, as `dbt retry` or a narrow selection would.
   A retry from Python still sees the last command's selection, so a freeze also asks the `gates` who judged them. #}
{% macro require_current_study(settings, gates=none) %}
    {% if not sitecover.is_running() %} {{ return("") }} {% endif %}
    {% set stored, current = sitecover.stored_settings(settings), fromjson(tojson(sitecover.all_settings())) %}
    {# Gates and a freeze change no table of the study, so they may be new if this build judges the gates again. #}
    {% set is_judged = not sitecover.is_retrying() and (not current.gates or "model.sitecover.int_sitecover__gate_findings" in selected_resources) %}
    {% set is_judged = is_judged and (not gates or run_query("select 1 from " ~ gates ~ " where invocation_id = " ~ sitecover.literal(invocation_id)).rows) %}
    {% set spared = sitecover.monitor_variables() + ["model", "jobs"] + (["gates", "freeze"] if is_judged else []) %}
    {% do spared.append("freeze") if not sitecover.is_retrying() and not current.gates.get("decision") %}
    {% for name, value in current.items() if stored and name not in spared and stored.get(name) != value %}
        {% do sitecover.fail(
            "sitecover_" ~ name ~ " has changed since the study's tables were begun, so they do not describe these settings. "
            ~ "Nothing was frozen. Run dbt build again, whole."
        ) %}
    {% endfor %}
{% endmacro %}

{# sitecover_model with its defaults, or none. #}
{% macro model_settings() %}
    {{ return(sitecover.with_defaults("sitecover_model", sitecover.setting("model"), {
        "name": ["required", "text"], "owner": [none, "text"], "use": [none, "text"], "replaces": [none, "text"],
    }) if sitecover.setting("model") else {}) }}
{% endmacro %}

{# Every part of the package begins with this, so that a schema which holds a named model never takes another by mistake. #}
{% macro require_same_model(settings, may_warn=false) %}
    {% set stored = sitecover.stored_settings(settings) if execute and flags.WHICH in ["build", "run", "retry"] else {} %}
    {% set held, given, changed = (stored.get("model") or {}).get("name"), sitecover.model_settings(), [] %}
    {% for name in ["outcome", "event", "events", "event_within_hours", "outcome_names"] if name in stored and stored[name] != sitecover.setting(name) %}
        {% do changed.append("sitecover_" ~ name) %}
    {% endfor %}
    {# Naming one of these for the first time refines an outcome. Naming another column changes it. #}
    {% for name in ["event_at", "event_value"] if stored.get(name) and sitecover.setting(name) not in [none, stored[name]] %}
        {% do changed.append("sitecover_" ~ name) %}
    {% endfor %}
    {% set is_left_in = held and stored.model.get("replaces") == held %}
    {% if held and (is_left_in or given.get("replaces") != held) and (given.get("name") != held or changed) %}
        {% do sitecover.fail(
            "the schema " ~ settings.schema ~ " holds the model " ~ held ~ ", and this build is for "
            ~ ("another outcome, since " ~ changed[0] ~ " differs" if given.get("name") == held else given.get("name") or "a model with no name")
            ~ ". Nothing was changed. Is --target missing? To replace it on purpose, build once with replaces: " ~ held ~ " in sitecover_model."
            ~ (" The last build had that too, so first build the old model without it." if is_left_in else "")
        ) %}
    {% elif may_warn and stored and not held and (changed or stored.risk_columns != sitecover.setting("risk_columns")) %}
        {% do log(
            "sitecover: Warning: this build replaces one with another " ~ ("outcome" if changed else "score") ~ " in the schema " ~ settings.schema
            ~ ". To guard against that, name the model in sitecover_model.", info=true
        ) %}
    {% endif %}
    {{ return("") }}
{% endmacro %}
