-- A row an acknowledgement: alarms of one kind at one site (or all_sites) have been seen, up to a month.
{{ config(enabled=sitecover.is_applying() and sitecover.setting("acknowledged") is not none, tags=["sitecover_monitor"]) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set given = sitecover.relation_setting("acknowledged") if sitecover.setting("acknowledged") %}
{% for id in (model.depends_on.nodes if sitecover.is_running() and not sitecover.is_retrying() else []) if id.startswith("seed.") and id not in selected_resources %}
    {% do log(
        "sitecover: Warning: this build does not load the seed " ~ given.identifier ~ ", so edits to it do not count. Give it the tag sitecover_monitor.", info=true
    ) %}
{% endfor %}
{% set described, columns = sitecover.describe(given) if given else {}, {} %}
{% for name in ["site_id", "kind", "month"] %}
    {% do columns.update({name: sitecover.column_named(described, name, "sitecover_acknowledged", "acknowledgements")}) %}
{% endfor %}
with
    written as (
        select
            coalesce(
                {{ sitecover.as_id(sitecover.renamed_site(columns.site_id)) }}, {{ sitecover.all_sites() }}
            ) as site_id,
            lower(trim({{ sitecover.to_text(columns.kind.sql) }})) as kind,
            trim({{ sitecover.to_text(columns.month.sql) }}) as written_month
        from {{ given }}
    )
select
    site_id,
    kind,
    case
        when {{ sitecover.matches("written_month", "[0-9]{4}-(0[1-9]|1[0-2])(-.*)?") }}
        then cast(substr(written_month, 1, 7) || '-01' as date)
    end as month
from written
