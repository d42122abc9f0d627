-- A row a gate that sitecover_gates sets, with the build that judged it.
{{ config(enabled=sitecover.is_studying() and sitecover.setting("gates") | length > 0) }}
{% set gates, conditions, checks = sitecover.gate_settings(), [], [] %}
{% for name in ["predictor", "rule", "alpha", "odds_factor"] if gates[name] is not none %}
    {% do conditions.append(name ~ " = " ~ (sitecover.literal(gates[name]) if gates[name] is string else sitecover.double(gates[name]))) %}
{% endfor %}
{% set cautious = [""] + ([] if gates.rule else sitecover.sql_rules() | selectattr("is_cautious") | map(attribute="name") | list) %}
{% for name, gate, mart, narrowed in [
    ["site_coverage", sitecover.gate_site_coverage, "sitecover__coverage_by_site", []],
    ["selected_gap", sitecover.gate_selected_gap, "sitecover__coverage_by_state", ["rule not in ('" ~ cautious | join("', '") ~ "')"]],
    ["death_coverage", sitecover.gate_death_coverage, "sitecover__rule_metrics", []],
] if gates[name] is not none %}
    {% do checks.append(gate("(select * from " ~ ref(mart) ~ " where " ~ (conditions + narrowed) | join(" and ") ~ ") as results", gates[name], gates.judge)) %}
{% endfor %}
{% if gates.decision %}
    {% set narrowed = ["true"] %}
    {% for condition in conditions if condition.startswith(("predictor", "alpha")) %}
        {% do narrowed.append(condition) %}
    {% endfor %}
    {% set freeze = sitecover.freeze_settings() %}
    {% set is_frozen = "predictor = " ~ sitecover.literal(freeze.predictor) ~ " and alpha = " ~ sitecover.double(freeze.alpha) if freeze else "false" %}
    {# A decision speaks of the advised rule alone, so it cannot clear another rule. #}
    {% set rule = (freeze or gates).rule %}
    {% set decided %}
    {% set codes = sitecover.decisions() | list %}
    {% set allowed = codes[: codes.index(gates.decision) + 1] %}
    {% set is_missed = "decision not in ('" ~ allowed | join("', '") ~ "')" ~ (" or rule <> '" ~ rule ~ "'" if rule else "") %}
    select
        {{ sitecover.finding(
            "gate_decision",
            subject="'gate decision'",
            n_affected="case when count(*) = 0 then 1 else " ~ sitecover.tally(1, is_missed) ~ " end",
            n_checked="count(*)",
            detail="case when count(*) = 0 then 'there is no result to judge' else "
            ~ sitecover.five_examples("case when " ~ is_missed ~ " then concat(predictor, ' is ', decision, ' under ', rule) end") ~ " end",
            wanted=allowed | join(" or ") ~ (" under " ~ rule if rule else ""),
        ) }}
    from {{ ref("sitecover__recommendation") }}
where {{ narrowed | join(" and ") }} or {{ is_frozen }}
    {% endset %}
    {% do checks.append(decided) %}
{% endif %}
{% if sitecover.setting("gates") and not checks %}
    {% do sitecover.fail("sitecover_gates needs decision, site_coverage, selected_gap or death_coverage.") %}
{% endif %}
select *, {{ sitecover.literal(invocation_id) }} as invocation_id
from ({{ sitecover.union_checks(checks) }}) as gates
