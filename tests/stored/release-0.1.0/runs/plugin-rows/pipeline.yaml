# The pipeline as knockoff resolved and ran it.
format: 1
seed: 1
plugins: [plugin]
load:
  file: data.csv
  cluster: id
  response: "y"
  predictors: [x1, x2, treated, shift, z1]
  match-case: false
  missing: drop
decompose:
  by: level
levels:
  within:
    decompose:
      means: true
      weights: precision
      errors: independent
    knockoffs:
      generator: shuffle
      draws: 3
      options: {}
    select:
      selector: covariance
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
      generator: shuffle
      draws: 3
      options: {}
    select:
      selector: covariance
      options: {}
      control: {pfer: 1}
    aggregate:
      rule: frequency
      threshold: 0.5
