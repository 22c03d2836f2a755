# Events and trials as people record them. docs/responses.md has the results.
format: 1
seed: 1
replicates: 600

# X8 is a treatment without an effect, which starts at a random time. Offsets, strata and late entry go with the null Z4.
simulate:
  clusters: 300
  size: {min: 4, max: 12}
  within: {count: 8, serial: 0.5, correlation: &alike {among: X1-X5, rho: 0.3}}
  between: {count: 4, correlation: *alike}
  binary: Z3
  switches: X8
  design-by: {Z4: 1}
  effects:
    within: {X1: 0.15, X2: 0.15}
    between: {X1: 0.25, Z1: 0.25}
  errors: {cluster-variance: 0.5}

scenarios:
  - name: start-stop
    response: {family: cox, follow-up: until-event, censoring: 0.4}
    effects: &whole {within: {X1: 0.2, X6: 0.2}, between: {Z1: 0.3}}
  - name: start-stop-strata
    response: {family: cox, follow-up: until-event, censoring: 0.4, late-entry: 0.5, strata: 4}
    effects: *whole
  - name: recurrent
    response: {family: cox, follow-up: recurrent, censoring: 0.4}
    effects: *whole
  - name: 60-persons
    clusters: 60
    response: {family: cox, follow-up: recurrent, censoring: 0.3}
    effects: {within: {X1: 0.3, X6: 0.3}, between: {Z1: 0.5}}
  - name: person-period
    response: {family: binomial, follow-up: until-event, events: 0.12}
    time: {trend: 0.1}
    effects: *whole
  # Here the rows of a cluster are people of one centre.
  - {name: late-entry, clusters: 100, response: {family: cox, late-entry: 0.6}}
  - {name: strata, clusters: 100, response: {family: cox, strata: 4}}
  - {name: trials, clusters: 60, response: {family: binomial, events: 0.2, trials: {min: 1, max: 20}, overdispersion: 0.1}}
  - {name: offset, clusters: 100, response: [{family: poisson, offset-sd: 0.7}, {family: binomial, offset-sd: 0.7}]}
  - name: matched-pairs
    size: 2
    response: {family: binomial, matched: 1}
    effects: &matched {within: {X1: 0.3, X2: 0.3}, between: {}}
  - {name: matched-sets, clusters: 100, response: {family: binomial, matched: 2}, effects: *matched}

methods:
  - {name: default, select: {control: {pfer: [1, 0.05]}}}
