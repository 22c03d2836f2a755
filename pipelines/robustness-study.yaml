# The default beside a plain t-test, on data that break the usual assumptions. docs/error-rates.md has the results.
format: 1
seed: 25
replicates: 600

# The paper's design, which each scenario changes.
simulate:
  clusters: 300
  size: 5
  within:
    count: 20
    correlation:
      - {rho: 0.15}
      - {among: [X1-X6, X17-X20], rho: 0.6}
      - {among: X7-X16, rho: 0.3}
    trend: 0.1
  between:
    count: 20
    correlation:
      - {rho: 0.15}
      - {among: [X1-X5, Z1-Z5], rho: 0.6}
      - {among: [X6-X10, Z6-Z10], rho: 0.6}
      - {among: [X11-X15, Z11-Z15], rho: 0.6}
      - {among: [X16-X20, Z16-Z20], rho: 0.3}
      - {among: [X1-X5, Z1-Z5], matched: [X6-X10, Z6-Z10], rho: 0.3}
      - {among: [X1-X5, Z1-Z5], matched: [X16-X20, Z16-Z20], rho: 0.3}
      - {among: [X6-X10, Z6-Z10], matched: [X16-X20, Z16-Z20], rho: 0.3}
  binary: [Z1, Z2, Z6, Z7, Z11, Z12, Z16, Z17]
  effects:
    within: {X1: 1, X7: 1, X2: 0.5, X8: 0.5}
    between: {X1: 1, X13: 1, Z13: 1, Z1: 1, X7: 0.5, X19: 0.5, Z19: 0.5, Z7: 0.5}
  errors: {cluster-variance: 4, variance: 1}

scenarios:
  - name: paper
  - {name: paper-generating-means, means: generating}
  # At the generating means, the level-1 effects add to the noise at level 2. Here they do not.
  - {name: paper-level-2-alone, means: generating, effects: {within: {}}}
  - name: unequal-clusters
    size: {log-mean: 1.6, log-sd: 1, min: 1, max: 200}
  - name: factors
    categorical: {X2: 3, X3: 2, X8: 2, X9: [0.5, 0.3, 0.19, 0.01], Z3: 5, Z13: 4, Z18: [0.6, 0.38, 0.02]}
  - name: rare-binary
    categorical: &rare {X3-X5: [0.97, 0.03], X8: [0.9, 0.1], Z3-Z5: [0.96, 0.04], Z13: [0.9, 0.1]}
  - name: unequal-variances
    errors: {unequal: {log-sd: 0.7}}
  - name: variances-by-predictors
    size: {min: 2, max: 12}
    errors: {unequal: {by: {X3: 0.4, X9: -0.3, Z3: 0.4, Z14: -0.3}}}
  - name: variances-by-rare-binary
    categorical: *rare
    errors: {unequal: {by: {X3: 0.15, Z3: 0.2}}}
  - name: t3-errors
    errors: {t: 3}
  - name: skewed
    skewed: [X1-X20, Z3-Z5, Z8-Z10, Z13-Z15, Z18-Z20]
  - name: binary-response
    response: binary
    errors: {cluster-variance: 1}
  - name: 30-clusters
    clusters: 30
  - name: no-effect
    effects: {scale: 0}

  # Panels with weak level-1 effects and no level-2 predictors.
  - &panel
    name: independent-200x10
    clusters: 200
    size: 10
    within: {trend: 0}
    between: {count: 0, correlation: []}
    binary: []
    effects: {between: {}, scale: 0.15}
    errors: {cluster-variance: 1}
  - &serial
    <<: *panel
    name: serial-200x10
    within: {trend: 0, serial: 0.8}
    errors: {cluster-variance: 1, serial: 0.8}
  - {<<: *serial, name: serial-50x20, clusters: 50, size: 20}
  - {<<: *serial, name: serial-unequal, clusters: 60, size: {min: 1, max: 30}}
  - {<<: *panel, name: slopes-25x40, clusters: 25, size: 40, errors: {cluster-variance: 1, slope-sd: 0.25}}
  - {<<: *panel, name: shared-slope-50x20, clusters: 50, size: 20, errors: {cluster-variance: 1, shared-slope-sd: 0.1}}
  - {<<: *panel, name: independent-10x100, clusters: 10, size: 100, effects: {between: {}, scale: 0.25}}
  - {<<: *panel, name: independent-5x200, clusters: 5, size: 200, effects: {between: {}, scale: 0.25}}

  # These three played no part in choosing any constant.
  - <<: *panel
    name: walk-40-unequal
    clusters: 40
    size: {log-mean: 2.5, log-sd: 0.6, min: 2, max: 60}
    within: {count: 10, correlation: {rho: 0.5, decay: true}, trend: 0, serial: 0.9}
    effects: {within: {X1: 0.25, X7: 0.25}, between: {}}
    errors: {cluster-variance: 1, variance: 0.5, random-walk: 0.2}
  - <<: *panel
    name: slopes-120-unequal
    clusters: 120
    size: {min: 2, max: 40}
    errors: {cluster-variance: 1, slope-sd: 0.2, t: 5}
  - <<: *panel
    name: average-30x15
    clusters: 30
    size: 15
    within: {count: 8, correlation: {rho: 0.4}, trend: 0, serial: 0.7}
    skewed: [X5-X8]
    effects: {within: {X1: 0.3, X2: 0.2}, between: {}}
    errors: {cluster-variance: 1, moving-average: 5}

  # Thirty independent null predictors whose errors all go one way: y = 0.5 u (x1 + ... + x30) + noise.
  - name: shared-slope-no-effect
    clusters: 100
    size: 200
    within: {count: 30, correlation: [], trend: 0}
    between: {count: 0, correlation: []}
    binary: []
    effects: {within: {}, between: {}}
    errors: {cluster-variance: 1, shared-slope-sd: 0.5}

  # Many effects, where control of the FDR has most to gain.
  - name: many-effects
    within: {count: 40, correlation: {rho: 0.3, decay: true}}
    between: {count: 0, correlation: {rho: 0.3, decay: true}}
    binary: []
    effects: {within: {X1-X16: 0.12}, between: {X1-X16: 0.24}}
    errors: {cluster-variance: 1}

  # Correlated predictors whose effects work against each other, so that each hides the other from a lasso.
  - name: opposite-effects
    effects:
      within: {X1: 0.16, X2: -0.16, X7: 0.12, X8: -0.12}
      between: {X1: 1, Z1: -1, X13: 1, Z13: -1, X7: 0.5, Z7: -0.5, X19: 0.5, Z19: -0.5}
  - name: opposite-neighbours
    within: {count: 20, correlation: {rho: 0.6, decay: true}}
    between: {count: 0, correlation: {rho: 0.6, decay: true}}
    binary: []
    effects: {within: {X1: 0.12, X2: -0.12, X3: 0.12, X4: -0.12}, between: {X1: 0.27, X2: -0.27, X3: 0.27, X4: -0.27}}
    errors: {cluster-variance: 1}
  - name: opposite-among-few
    clusters: 40
    within: {count: 6, correlation: {rho: 0.3}}
    between: {count: 0, correlation: {rho: 0.3}}
    binary: []
    effects: {within: {X1: 0.24, X2: -0.24}, between: {X1: 0.5, X2: -0.5}}
    errors: {cluster-variance: 1}

methods:
  - name: default
    select: &targets {control: [{pfer: [1, 0.05]}, {fdr: 0.1}]}
  - {name: t-test, select: *targets, aggregate: {rule: t-test}}
