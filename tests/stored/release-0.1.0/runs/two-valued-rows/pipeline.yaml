# The pipeline as knockoff resolved and ran it.
format: 1
seed: 1
load:
  file: data.csv
  response: passed
  predictors: [x1, x2, treated, shift, z1]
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
      generator: gaussian
      draws: 3
      options: {s: mvr}
    select:
      selector: lasso-cv
      options: {lambdas: 500, folds: 10}
      control: {pfer: 1}
    aggregate:
      rule: frequency
      threshold: 0.5
