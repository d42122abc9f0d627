-- Every frozen calibrator, as rows of several parts. One insert freezes a version whole, and nothing updates or
-- deletes.
{{ config(enabled=sitecover.has_calibrators(), materialized="incremental", incremental_strategy="append", full_refresh=false) }}
-- depends_on: {{ ref("sitecover__settings") }}
{% set freeze, stored = sitecover.freeze_settings(), load_relation(this) if execute else none %}
{% do sitecover.require_lasting(stored) %}
{% if stored and (sitecover.is_running() or flags.EMPTY) %} {% do sitecover.widen_store(stored) %} {% endif %}

{% if freeze and not (execute and flags.EMPTY) and sitecover.is_freezing(freeze, stored) %}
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
