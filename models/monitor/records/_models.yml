models:
  - name: int_sitecover__new_record_findings
    description: A row a check on the scores, events and readings. An error here stops the build.
    data_tests:
      - sitecover.no_findings: {name: sitecover_new_records, arguments: {check: records}}
      - sitecover.no_findings: {name: sitecover_new_doubtful_records, arguments: {check: doubtful_records}, config: {severity: warn}}
