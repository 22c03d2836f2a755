# The pipeline as knockoff resolved and ran it.
format: 1
seed: 1
load:
  file: data.csv
  cluster: id
  response: "y"
  predictors: [x1, x2, x3, treated, shift, z1, z2, region]
  match-case: false
  missing: drop
decompose:
  by: level
levels:
  within:
    decompose:
      means: true
      weights: precision
      errors: auto
    knockoffs:
      generator: fixed-x
      draws: 1001
      options: {s: mvr}
    select:
      selector: lasso
      options: {}
      control: {pfer: 1}
    aggregate:
      rule: frequency
      threshold: 0.5
  between:
    decompose:
      means: true
      weights: precision
      errors: independent
    knockoffs:
      generator: fixed-x
      draws: 1001
      options: {s: mvr}
    select:
      selector: lasso
      options: {}
      control: {pfer: 1}
    aggregate:
      rule: frequency
      threshold: 0.5
