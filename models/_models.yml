models:
  - name: sitecover__settings
    description: "One row: the settings of this build. Python models cannot read variables, so they read this."
    config: {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - {name: sitecover_version, data_type: string, description: The version of the package.}
      - {name: dbt_version, data_type: string, description: The version of dbt.}
      - {name: format_version, data_type: int, description: The version of the stored format.}
      - {name: source, data_type: string, description: "The built-in cohort, or own data."}
      - {name: is_simulated, data_type: boolean, description: Whether the stays are simulated.}
      - {name: is_full_refresh, data_type: boolean, description: Whether this build was a full refresh.}
      - name: settings
        data_type: string
        description: Every variable as JSON, defaults included, without its prefix.
      - {name: built_at, data_type: timestamp, description: "When this build began, in UTC."}

  - name: sitecover__finished
    description: "One row, built last: when the latest whole build of the study began."
    config: {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - name: built_at
        data_type: timestamp
        description: In UTC. If it is null, or before that of sitecover__settings, the study's tables may not belong together.
