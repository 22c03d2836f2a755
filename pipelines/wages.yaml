# What goes with a young man's wage: changes within a man, and differences between men.
format: 1
seed: 1
load:
  file: data/males.csv
  cluster: nr
  response: wage
  predictors: [exper, union, married, health, industry, occupation, school, ethn]
select:
  control: {pfer: 1}   # at most one false selection a level, on average
