sitecover:
  target: duckdb
  outputs:
    duckdb:
      type: duckdb
      path: sitecover.duckdb
      threads: 2
      config_options:
        autoinstall_known_extensions: false
