{# What to find a flag's cut-off for: {target, value, scopes}. With none named, a few flag rates show what is on offer.
   The first is the one that sitecover__fairness describes. #}
{% macro flag_targets() %}
    {% set named, frozen, found = [], sitecover.frozen_flag(), [] %}
    {% do named.append([frozen.target, frozen.value]) if frozen %}
    {% for target, values in {
        "flag_rate": sitecover.setting("flag_rate"),
        "sensitivity": sitecover.setting("flag_sensitivity"),
        "flag_at": sitecover.setting("flag_at") if sitecover.is_named("flag_at") else [],
    }.items() %}
        {% for value in values if [target, value] not in named %} {% do named.append([target, value]) %} {% endfor %}
    {% endfor %}
    {% for target, value in named %}
        {% do found.append({"target": target, "value": value, "scopes": ["network"] + ([] if target == "flag_at" else ["site", "new_site"])}) %}
    {% endfor %}
    {% for rate in ([] if found | rejectattr("target", "eq", "flag_at") | list else [0.1, 0.01, 0.02, 0.05, 0.2]) %}
        {% do found.append({"target": "flag_rate", "value": rate, "scopes": ["network"]}) %}
    {% endfor %}
    {{ return(found) }}
{% endmacro %}

{# Those as a relation of target, target_value and scope. #}
{% macro flag_scopes() %}
    {% set rows = [] %}
    {% for flag in sitecover.flag_targets() %}
        {% for scope in flag.scopes %}
            {% do rows.append([sitecover.literal(flag.target), sitecover.double(flag.value), sitecover.literal(scope)]) %}
        {% endfor %}
    {% endfor %}
    {{ return(sitecover.rows(rows, ["target", "target_value", "scope"], "flag_scopes")) }}
{% endmacro %}

{# Into how many parts the folds go, to judge each by a cut-off from the rest. Two serve where none is a site's own. #}
{% macro flag_parts() %}
    {{ return(10 if sitecover.flag_targets() | selectattr("scopes.1") | list else 2) }}
{% endmacro %}

{# The `flag` of sitecover_freeze as {target, value, scope}, or none. #}
{% macro frozen_flag() %}
    {% set given, share = sitecover.setting("freeze").get("flag"), [none, "number", [0.000001, 0.999999]] %}
    {% if not given %} {{ return(none) }} {% endif %}
    {% set flag = sitecover.with_defaults("sitecover_freeze.flag", given, {
        "flag_rate": share, "flag_sensitivity": share, "sensitivity": share, "flag_at": [none, "number", sitecover.variables().flag_at[2]],
        "scope": ["network", "choice", ["network", "site", "new_site"]],
    }) %}
    {% set named = flag.items() | rejectattr("0", "eq", "scope") | rejectattr("1", "none") | list %}
    {% if named | length != 1 or (flag.flag_at is not none and (flag.scope != "network" or flag.flag_at not in sitecover.setting("flag_at"))) %}
        {% do sitecover.fail(
            "sitecover_freeze.flag takes one of flag_rate and flag_sensitivity, with a scope; or flag_at, with one of the values of sitecover_flag_at."
        ) %}
    {% endif %}
    {{ return({"target": named[0][0] | replace("flag_sens", "sens"), "value": named[0][1], "scope": flag.scope}) }}
{% endmacro %}

{# SQL that is true of a supplied score's rows, and of those of one fit: the one that would be frozen. #}
{% macro is_flagging(fold_roles) %}
    {% set first = sitecover.freeze_settings().assignment if sitecover.setting("freeze") else "select min(assignment) from " ~ fold_roles %}
    {{ return("(risk_source = -1 or risk_source = (" ~ first ~ "))") }}
{% endmacro %}

{# Select-list items from n, n_flagged, n_events and n_caught, with 95% intervals. PPV is among the flags `with_outcomes`. #}
{% macro flag_shares(with_outcomes="n_flagged") %}
    {% for name, (part, whole) in {"flag_rate": ["n_flagged", "n"], "sensitivity": ["n_caught", "n_events"], "ppv": ["n_caught", with_outcomes]}.items() %}
        {% set share = sitecover.ratio(part, whole) %}
        {{ share }} as {{ name }},
        {{ sitecover.wilson(share, whole, -1) }} as {{ name }}_lower,
        {{ sitecover.wilson(share, whole, 1) }} as {{ name }}_upper {{ "," if not loop.last }}
    {% endfor %}
{% endmacro %}
