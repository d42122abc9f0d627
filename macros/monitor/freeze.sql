{# SQL that is true on the rows of the key that sitecover_freeze names. #}
{% macro is_frozen_key(freeze) %}
    {{ return(
        "assignment = " ~ freeze.assignment ~ " and predictor = " ~ sitecover.literal(freeze.predictor) ~ " and rule = '" ~ freeze.rule
        ~ "' and alpha = " ~ sitecover.double(freeze.alpha) ~ " and odds_factor = " ~ sitecover.double(freeze.odds_factor)
    ) }}
{% endmacro %}

{% macro is_frozen_flag() %}
    {% set flag = sitecover.frozen_flag() or {"target": "", "value": 0, "scope": ""} %}
    {{ return("target = '" ~ flag.target ~ "' and target_value = " ~ sitecover.double(flag.value) ~ " and scope = '" ~ flag.scope ~ "'") }}
{% endmacro %}

{# Whether this build should freeze. A version that exists is left alone, and may not be asked for with other settings. #}
{% macro is_freezing(freeze, store, settings, finished, thresholds, flags, findings, gates) %}
    {% if not sitecover.is_running() %} {{ return(true) }} {% endif %}
    {% set title, is_key = freeze.name ~ " version " ~ freeze.version, sitecover.is_frozen_key(freeze) %}
    {% set comparison %}
        select
            {{ is_key }} and coalesce(calibrate_on, 'assignment') = '{{ freeze.calibrate_on }}'
            and {{ sitecover.is_frozen_flag() if freeze.flag else "target is null" }}
        from (select {{ sitecover.stored_columns(store) if store }} from {{ store }}) as stored
        where part = 'calibrator' and {{ sitecover.is_version(freeze) }}
    {% endset %}
    {% for (is_same,) in (run_query(comparison) if store else []) %}
        {% if not is_same %}
            {% do sitecover.fail(title ~ " is already frozen with other settings, and never changes. Give sitecover_freeze a new version.") %}
        {% endif %}
        {% do log("sitecover: " ~ title ~ " is already frozen, and stays as it was.", info=true) %}
        {{ return(false) }}
    {% endfor %}
    {% if sitecover.is_sampling() %}
        {% do log("sitecover: " ~ title ~ " is not frozen, since --sample reads only some of the stays.", info=true) %}
        {{ return(false) }}
    {% endif %}
    {% do sitecover.require_current_study(settings, gates) %}
    {% if not run_query("select 1 from " ~ finished ~ " where built_at >= (select built_at from " ~ settings ~ ")").rows %}
        {% do sitecover.fail(title ~ " is not frozen, since the last build of the study was partial, or did not finish. Run dbt build again, whole.") %}
    {% endif %}
    {% if not run_query("select 1 from " ~ thresholds ~ " where " ~ is_key ~ " limit 1").rows %}
        {% do sitecover.fail(
            "sitecover_freeze asks for " ~ tojson(freeze) ~ ", which sitecover__thresholds does not hold. "
            ~ "Check its alpha, odds_factor and assignment, and that a measurement was selected there."
        ) %}
    {% endif %}
    {% if freeze.flag and not run_query(
        "select 1 from " ~ flags ~ " where site_id is null and predictor = " ~ sitecover.literal(freeze.predictor) ~ " and " ~ sitecover.is_frozen_flag()
    ).rows %}
        {% do sitecover.fail(
            "sitecover_freeze asks for the flag " ~ tojson(freeze.flag) ~ ", which sitecover__flag_cutoffs does not hold. "
            ~ "The scope new_site needs several sites that have enough stays for a cut-off of their own."
        ) %}
    {% endif %}
    {% do sitecover.stop_on_errors(findings) %}
    {{ return(true) }}
{% endmacro %}

{# The roles whose stays neither trained the predictor nor chose the rule's groups. #}
{% macro unused_roles(rule) %}
    {% set is_choosing = rule.groups not in ["all", "clinical"] or rule.by | reject("eq", "label") | list %}
    {{ return(["calibrate", "test"] + ([] if is_choosing else ["select"])) }}
{% endmacro %}

{# SQL for a stay's memberships: a character for each of a calibrator's groups, which is 1 if its condition holds. #}
{% macro memberships(conditions) %}
    {% set characters = [] %}
    {% for condition in conditions %}
        {% do characters.append("case when " ~ condition ~ " then '1' else '0' end") %}
    {% endfor %}
    {{ sitecover.joined(characters) }}
{% endmacro %}

{% macro is_member() %} substr(memberships, group_number, 1) = '1' {% endmacro %}

{# A mended risk, in rows that are joined to a piece of a map and to their site's shift, if it has one. #}
{% macro mended_risk() %}
    case
        when risk is not null and slope is not null
        then {{ sitecover.expit("intercept + slope * " ~ sitecover.log_odds("risk") ~ " + coalesce(shift, 0)") }}
    end
{% endmacro %}
