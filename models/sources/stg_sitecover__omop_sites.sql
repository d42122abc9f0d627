-- A row an OMOP care site, with a name of its own. It looks like a ward by its name, by sharing an address, or by being
-- part of another care site.
{{ config(enabled=sitecover.setting("source") == "omop", tags=["sitecover_monitor"]) }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
{% set read = sitecover.omop_column %}
{% set site, link = sitecover.omop_table("care_site", "care_site_id"), sitecover.omop_table("fact_relationship", "fact_id_1") %}
{% set care_site_domain, is_part_of, contains = 57, 46233688, 46233689 %}
{% set ward = "(.*[^a-z])?(wards?|units?|[a-z]{0,2}icu|ccu|hdu|department|floor|intensive care)([^a-z].*)?" %}
with
    parts as (
        select distinct
            case
                {{ read(link, "relationship_concept_id", "number") }}
                when {{ is_part_of }}
                then {{ read(link, "fact_id_1", "id") }}
                when {{ contains }}
                then {{ read(link, "fact_id_2", "id") }}
            end as care_site,
            true as is_part
        from {{ link.sql }} as link
        where {{ read(link, "domain_concept_id_1", "number") }} = {{ care_site_domain }}
    ),
    named as (
        select
            {{ read(site, "care_site_id", "id") }} as care_site,
            min({{ read(site, "care_site_name", "text") }}) as site_name,
            min(nullif({{ read(site, "location_id", "id") }}, '0')) as address
        from {{ site.sql }} as site
        group by 1
    )
select
    care_site,
    case
        when count(*) over (partition by site_name) = 1 then site_name else site_name || ' ' || care_site
    end as site_name,
    coalesce(
        {{ sitecover.matches("lower(site_name)", ward) }}
        or (
            (is_part or count(address) over (partition by address) > 1)
            and lower(coalesce(site_name, '')) not like '%hospital%'
        ),
        false
    ) as is_ward
from named
full join (select * from parts where care_site is not null) as linked using (care_site)
