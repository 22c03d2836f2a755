# Nested, crossed, sampled and serial designs, each analysed with its design and without. docs/error-rates.md has the results.
# Predictors are correlated only within clusters, so that a null stays exactly null when a grouping is ignored.
format: 1
seed: 25
replicates: 300

simulate:
  within: {count: 8, correlation: {rho: 0.3, decay: true}}
  between: {count: 4}

scenarios:
  # Pupils in classes in schools. Fifteen schools have room for only seven candidates.
  - &nested
    name: nested
    outer: {school: {units: [40, 100], count: 6, effects: {X1: 0.5, school1: 0.5}}}
    clusters: {min: 3, max: 7}
    size: {min: 3, max: 11}
    effects: {within: {X1: 0.1, X4: -0.1}, between: {X1: 0.25, Z1: 0.25}}
  - <<: *nested
    name: nested-15
    within: {count: 4}
    between: {count: 1}
    outer: {school: {units: 15, count: 2, effects: {school1: 1}}}
    effects: {within: {X1: 0.15}, between: {Z1: 0.4}}
  - <<: *nested
    name: outer-slopes
    outer: {school: {units: [40, 100], count: 6, slope-sd: 0.25, effects: {X1: 0.5, school1: 0.5}}}
    effects: {within: {X1: 0.15, X4: -0.15}, between: {X1: 0.3, Z1: 0.3}}
  - <<: *nested
    name: outer-slopes-15
    within: {count: 4}
    between: {count: 1}
    outer: {school: {units: 15, count: 2, slope-sd: 0.25, effects: {school1: 1}}}
    effects: {within: {X1: 0.25}, between: {Z1: 0.5}}
  - name: four-levels
    within: {count: 5}
    between: {count: 2}
    outer:
      region: {units: 30, count: 3, effects: {region1: 0.7}}
      school: {units: {min: 2, max: 6}, count: 3, effects: {school1: 0.4}}
    clusters: {min: 2, max: 4}
    size: {min: 2, max: 8}
    effects: {within: {X1: 0.1}, between: {Z1: 0.25}}

  # Subjects who each meet some of 60 items, or all of them.
  - name: crossed
    clusters: 60
    size: [{min: 8, max: 24}, 60]
    crossed: {item: {units: 60, count: 8, effects: {item1: 0.5}}}
    effects: {within: {X1: 0.12, X4: -0.12}, between: {Z1: 0.5}}
  - name: crossed-slopes
    clusters: 60
    size: 20
    crossed: {item: {units: 60, count: 8, slope-sd: 0.15, effects: {item1: 0.5}}}
    effects: {within: {X1: 0.2, X4: -0.2}, between: {Z1: 0.5}}
    errors: {slope-sd: 0.15}

  # The sample, but not the population, shows effects of X6 to X8 and Z2 to Z4.
  - name: informative-sampling
    clusters: 200
    size: {min: 15, max: 25}
    sampling: {rows: {X6-X8: 0.15}, clusters: {Z2-Z4: 0.8}}
    effects: {within: {X1: 0.06, X4: -0.06}, between: {X1: 0.3, Z1: 0.3}}

  # The serial panels of robustness-study.yaml, and three whose errors or periods are not what whitening assumes.
  - &panel
    name: serial-200x10
    clusters: 200
    size: 10
    within:
      count: 20
      serial: 0.8
      correlation:
        - {rho: 0.15}
        - {among: [X1-X6, X17-X20], rho: 0.6}
        - {among: X7-X16, rho: 0.3}
    between: {count: 0}
    effects: {within: {X1: 0.15, X7: 0.15, X2: 0.075, X8: 0.075}}
    errors: {serial: 0.8}
  - {<<: *panel, name: serial-50x20, clusters: 50, size: 20}
  - {<<: *panel, name: moving-average, errors: {moving-average: 4}}
  - {<<: *panel, name: random-walk, errors: {variance: 0.5, random-walk: 0.2}}
  - {<<: *panel, name: skipped-periods, time: {skipped: 0.3, trend: 0.1, period-sd: 0.3}}

methods:
  - name: default
  - {name: ignoring-outer, scenarios: [nested, outer-slopes, four-levels], load: {ignore: outer}}
  - {name: ignoring-crossed, scenarios: [crossed, crossed-slopes], load: {ignore: crossed}}
  - {name: unweighted, scenarios: informative-sampling, load: {ignore: weights}}
  - name: whitened
    scenarios: [serial-200x10, serial-50x20, moving-average, random-walk, skipped-periods]
    load: {time: time}
    decompose: {serial: true}
