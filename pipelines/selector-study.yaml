# The bundled selectors on a linear and a non-linear truth. docs/error-rates.md has the results.
format: 1
seed: 1
replicates: 100

simulate:
  clusters: 200
  size: 4
  within: {count: 10, correlation: {rho: 0.3, decay: true}}
  between: {count: 5, correlation: {rho: 0.3, decay: true}}

scenarios:
  - name: linear
    effects:
      within: {X1: 0.15, X4: -0.15, X7: 0.3}
      between: {X2: 0.2, Z1: -0.25, Z4: 0.4}
  - name: u-shaped
    effects:
      within-squared: {X1: 0.5}
      between-squared: {Z1: 0.6}

methods:
  - {name: lasso, select: {selector: lasso}}
  - {name: lasso-cv, knockoffs: {generator: gaussian}, select: {selector: lasso-cv}}
  - {name: lasso-entry, knockoffs: {draws: 201}, select: {selector: lasso-entry}}
  - {name: mlr, knockoffs: {draws: 101}, select: {selector: mlr}}
  - {name: forest, knockoffs: {generator: gaussian}, select: {selector: forest}}
