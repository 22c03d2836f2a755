# The pipeline as knockoff resolved and ran it.
format: 1
seed: 1
load:
  file: data.csv
  cluster: id
  response: "y"
  predictors: [x1, x2, treated, shift, z1]
  adjust: [area]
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
      generator: sparse-sequential
      draws: 3
      options: {normal-scores: true, refit: true}
    select:
      selector: lasso-cv
      options: {lambdas: 500, folds: 10}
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
      generator: sparse-sequential
      draws: 3
      options: {normal-scores: true, refit: true}
    select:
      selector: lasso-cv
      options: {lambdas: 500, folds: 10}
      control: {pfer: 1}
    aggregate:
      rule: frequency
      threshold: 0.5
