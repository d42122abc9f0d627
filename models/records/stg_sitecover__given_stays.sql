-- The stays as given, where records or a site's name are still to be added.
{{ config(enabled=sitecover.is_studying() and sitecover.is_tidying(), materialized="view") }}
{% do sitecover.require_same_model(ref("sitecover__settings")) %}
select *
from {{ sitecover.given_stays() }}
