# Makes the two simulated examples of docs/examples.md:
#   knockoff simulate pipelines/data/simulated.yaml --scenario NAME --out pipelines/data/NAME
format: 1
seed: 1
scenarios:
  # X1 is measured at each visit, X2 is a treatment without an effect, and Z1 and Z2 are known at the start.
  - name: follow-up
    clusters: 250
    size: 4
    within: {count: 2, serial: 0.5}
    between: {count: 2}
    switches: X2
    binary: Z1
    effects: {within: {X1: 0.4}, between: {Z1: -0.8}}
    errors: {cluster-variance: 0}
    response: {family: cox, follow-up: until-event, censoring: 0.4}
  # Four samples from each of 40 people, with 250 features.
  - name: wide
    clusters: 40
    size: 4
    within: {count: 250, correlation: {rho: 0.4, decay: true}}
    between: {count: 1}
    features: X1-X250
    effects: {within: {X10: 0.7, X70: -0.7, X130: 0.7}, contextual: {X10: 0, X70: 0, X130: 0}}
