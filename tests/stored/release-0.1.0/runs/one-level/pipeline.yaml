# The pipeline as knockoff resolved and ran it.
format: 1
seed: 1
load:
  file: data.csv
  response: "y"
  predictors: [x1, x2, treated, shift, z1]
  adjust: [age]
  match-case: false
  missing: drop
decompose:
  by: level
levels:
  pooled:
    decompose:
      means: true
      weights: precision
      errors: independent
    knockoffs:
      generator: fixed-x
      draws: 21
      options: {s: mvr}
    select:
      selector: lasso
      options: {}
      control: {pfer: 1}
    aggregate:
      rule: frequency
      threshold: 0.5
