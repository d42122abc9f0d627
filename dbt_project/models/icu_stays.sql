-- A row an ICU stay that has ended. Replace this with a query on your own tables.
select * from {{ ref("simulated_stays") }} where admitted < date '2025-01-01'
