# The pipeline as knockoff resolved and ran it.
format: 1
seed: 1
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
    select:
      selector: elastic-net
      options: {alpha: 0.5, lambda: "1se", lambdas: 100, folds: 10}
  between:
    decompose:
      means: true
      weights: precision
      errors: independent
    select:
      selector: elastic-net
      options: {alpha: 0.5, lambda: "1se", lambdas: 100, folds: 10}
