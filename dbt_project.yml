name: sitecover
version: 0.3.0
config-version: 2
require-dbt-version: [">=1.11.0", "<3.0.0"]
profile: sitecover

model-paths: [models, python_models]
test-paths: [tests]
clean-targets: [target, logs]

flags:
  send_anonymous_usage_stats: false

vars:
  # The registry of Python rules, which live in src/sitecover/library/rules. This is not a setting.
  _sitecover_python_rules:
    - score_tree
    - conditional
    - conditional_mask
    - learned_risk
    - learned_mask
    - learned_gated

# A model lands in <target>_sitecover_private unless its YAML says that it is a mart of aggregates, and is hidden
# from `dbt docs` unless its YAML shows it.
models:
  sitecover:
    +materialized: table
    +schema: sitecover_private
    +docs: {show: false}
    +pre-hook: "{{ sitecover.before_model() }}"
    +post-hook: "{{ sitecover.after_model() }}"
