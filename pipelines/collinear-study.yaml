# The default beside a plain t-test where two predictors nearly repeat each other. docs/error-rates.md has the results.
format: 1
seed: 25
replicates: 600

simulate:
  clusters: 200
  size: 5
  within: {count: 20, correlation: [{rho: 0.1}, {among: X1-X2, rho: 0.95}]}
  between: {count: 0, correlation: [{rho: 0.1}, {among: X1-X2, rho: 0.8}]}

scenarios:
  - {name: one-effect, effects: {within: {X1: 0.3}, between: {X1: 0.35}}}
  - {name: like-effects, effects: {within: {X1-X2: 0.3}, between: {X1-X2: 0.35}}}
  - {name: opposite-effects, effects: {within: {X1: 0.3, X2: -0.3}, between: {X1: 0.35, X2: -0.35}}}

methods:
  - name: default
    select: &targets {control: [{pfer: [1, 0.05]}, {fdr: 0.1}]}
  - {name: t-test, select: *targets, aggregate: {rule: t-test}}
