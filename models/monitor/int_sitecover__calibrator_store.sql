-- Every frozen calibrator, as rows of several parts. One insert freezes a version whole, and nothing updates or
-- deletes.
{{ config(enabled=sitecover.has_calibrators(), materialized="incremental", incremental_strategy="append", full_refresh=false) }}
{% set freeze, stored = sitecover.freeze_settings(), load_relation(this) if execute else none %}
{% if execute and config.get("materialized") != "incremental" %}
    {% do sitecover.fail("int_sitecover__calibrator_store must stay incremental, or frozen calibrators would be lost.") %}
{% endif %}
{% if stored and sitecover.is_running() %} {% do sitecover.widen_store(stored) %} {% endif %}

{% if freeze and sitecover.is_freezing(freeze, stored) %}
    -- A failed gate stops the freeze. depends_on: {{ ref("sitecover__findings") }} {{ ref("sitecover__thresholds") }}
    {{ sitecover.frozen_calibrator(freeze) }}
{% else %} select {{ sitecover.store_row([]) }} where false
{% endif %}

{# Should a project's own config force a full refresh, the rows are carried over. #}
{% if stored and not is_incremental() %}
    union all
    select {{ sitecover.store_row(sitecover.describe(stored)) }}
    from {{ this }}
{% endif %}
