# Dropping against imputing, with and without the response. docs/missing-values.md has the results.
format: 1
seed: 25
replicates: 200

# The paper's design, with gaps in six predictors: three at each level, true and null.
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
  missing: {columns: [X1, X3, X7, Z1, Z13, Z14], share: 0.2}

scenarios:
  - name: at-random
  - {name: on-response, missing: {on-response: 1}}
  - {name: half-on-response, missing: {share: 0.5, on-response: 1}}

methods:
  - {name: drop, load: {missing: drop}}
  - {name: impute, load: {missing: impute}}
  - {name: impute-without-response, load: {missing: impute, impute-from-response: false}}
