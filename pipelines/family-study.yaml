# Yes/no, count, ordered and survival responses. docs/responses.md has the results.
format: 1
seed: 25
replicates: 400

# Cox's model is marginal, so its nulls are exactly null only where correlated predictors are jointly normal.
# The binary and skewed ones are therefore independent of the rest.
simulate:
  clusters: 200
  size: {min: 2, max: 14}
  within: {count: 10, correlation: &alike {among: X1-X6, rho: 0.3}}
  between: {count: 10, correlation: *alike}
  binary: [X7, X8, Z7, Z8]
  skewed: [X9, X10, Z9, Z10]
  effects:
    within: {X1: 0.2, X2: -0.2, X7: 0.4}
    between: {X1: 0.3, Z1: 0.3, Z2: -0.3, Z7: 0.6}

scenarios:
  - {name: usual, response: &families [binomial, poisson, ordinal, cox]}
  - {name: rare-events, response: {family: binomial, events: 0.05}}
  - {name: overdispersed, response: {family: poisson, overdispersion: 1, exposure-sd: 0.5}}
  - {name: rare-categories, response: {family: ordinal, categories: [0.9, 0.06, 0.03, 0.01]}}
  - {name: censored, response: {family: cox, censoring: 0.9, ties: 20}}
  - name: 40-clusters
    response: *families
    clusters: 40
    within: {count: 6, correlation: *alike}
    between: {count: 4, correlation: *alike}
    binary: Z3
    skewed: Z4
    effects: {within: {X1: 0.4, X2: -0.4}, between: {X1: 0.7, Z1: 0.7}}
  # Schools have intercepts and slopes of their own, which the model lacks.
  - name: nested
    response: *families
    outer: {school: {units: 50, count: 3, variance: 0.5, slope-sd: 0.15, effects: {school1: 0.5}}}
    clusters: {min: 2, max: 6}
    within: {count: 6}
    between: {count: 4, correlation: {rho: 0}}
    binary: Z3
    skewed: Z4
    effects: {within: {X1: 0.2, X2: -0.2}, between: {X1: 0.3, Z1: 0.3}}
  # The design of paper-study.yaml, with half its linear predictor.
  - name: paper
    response: *families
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
    skewed: []
    effects:
      within: {X1: 1, X7: 1, X2: 0.5, X8: 0.5}
      between: {X1: 1, X13: 1, Z13: 1, Z1: 1, X7: 0.5, X19: 0.5, Z19: 0.5, Z7: 0.5}
      scale: 0.5

methods:
  - {name: default, select: {control: {pfer: [1, 0.05]}}}
  - {name: t-test, aggregate: {rule: t-test}, select: {control: {pfer: [1, 0.05]}}}
  - {name: linear, scenarios: overdispersed, load: {family: gaussian}, select: {control: {pfer: [1, 0.05]}}}
