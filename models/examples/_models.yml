models:
  - name: sitecover__detection_examples
    description: >-
      A row a simulated scenario, repetition and learned rule, with its exact coverage and set size in the population.
    config: &mart {schema: null, docs: {show: true}, contract: {enforced: true}}
    columns:
      - {name: scenario, data_type: string, description: What the mask says about the outcome.}
      - {name: repetition, data_type: bigint, description: "The repetition, from 1."}
      - &rule {name: rule, data_type: string, description: The calibration rule.}
      - name: chosen_lambda
        data_type: &double "{{ 'double precision' if target.type == 'postgres' else 'double' }}"
        description: "The weight that validation gave the mask learner: 0, 0.5 or 1."
      - name: coverage
        data_type: *double
        description: The share of stays whose set holds their outcome. Null with no stays.
      - {name: set_size, data_type: *double, description: The mean number of labels in a set.}

  - name: sitecover__finite_sample_example
    description: >-
      A row a setting, cell size and quantity: missingness minus pooled over 1,000 simulated samples from the
      population example. Both rules see the same draws.
    config: *mart
    columns:
      - &first_weight {name: first_weight, data_type: *double, description: The first hospital's weight at deployment.}
      - &shift {name: shift, data_type: *double, description: The shift of the second hospital's second state.}
      - {name: n_per_cell, data_type: int, description: Test observations drawn in each cell.}
      - {name: quantity, data_type: string, description: "a, d or b."}
      - {name: n_repetitions, data_type: bigint, description: Samples drawn.}
      - {name: population_difference, data_type: *double, description: The exact difference.}
      - {name: mean_difference, data_type: *double, description: The mean difference over samples.}
      - {name: sd_difference, data_type: *double, description: Its standard deviation.}
      - name: share_wrong_or_tied
        data_type: *double
        description: The share of samples whose difference is zero or has the wrong sign.

  - name: sitecover__population_example
    description: >-
      A row a setting and rule of the paper's constructed population: exact values, with no patient and no sample.
    config: *mart
    columns:
      - *first_weight
      - *shift
      - *rule
      - {name: a, data_type: *double, description: "A: signed errors averaged over sites, then the worst state."}
      - {name: d, data_type: *double, description: "D: absolute errors averaged over sites, then the worst state."}
      - name: b
        data_type: *double
        description: "B, the within-site gap: each site's worst state, averaged over sites."
