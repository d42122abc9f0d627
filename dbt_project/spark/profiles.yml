# A Spark session on this machine: dbt build --profiles-dir spark. For a cluster, see dbt-spark's connection methods.
hospital:
  target: spark
  outputs:
    spark:
      type: spark
      method: session
      host: localhost
      schema: main
      threads: 2
      server_side_parameters:
        spark.master: "{{ env_var('SITECOVER_SPARK_MASTER', 'local[2]') }}"
        spark.driver.host: 127.0.0.1
        spark.driver.bindAddress: 127.0.0.1
        spark.driver.memory: 3g
        spark.ui.enabled: "false"
        spark.ui.showConsoleProgress: "false"
        spark.sql.session.timeZone: UTC
        spark.sql.shuffle.partitions: "2"  # Raise this with the data.
