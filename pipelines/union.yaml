# What goes with a young man's having a union wage: a logistic model with an intercept for each man.
format: 1
seed: 1
load:
  file: data/males.csv
  cluster: nr
  time: year
  response: union
  family: binomial
  predictors: [wage, married, health, industry, occupation, school, ethn]
select:
  control: {pfer: 1}   # at most one false selection a level, on average
