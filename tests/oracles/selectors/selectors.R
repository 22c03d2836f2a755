# Writes selectors.json: moments of one small problem, with the W that lasso-entry and mlr should give.
# Run from this folder: Rscript selectors.R
library(glmnet)
set.seed(1)
n <- 60
p <- 4
z <- matrix(rnorm(n * 2 * p), n) + 0.8 * rnorm(n)
z <- scale(z, scale = FALSE)
z <- sweep(z, 2, sqrt(colSums(z^2)), "/")
y <- drop(scale(4 * z[, 1] - 3 * z[, 2] + rnorm(n), scale = FALSE))
gram <- crossprod(z)
products <- drop(crossprod(z, y))
df <- n - 1
s2 <- sum(lm.fit(z, y)$residuals^2) / (df - 2 * p)

# Entries on a fine grid of glmnet's path. Its lambda is ours over n.
grid <- max(abs(products)) * 0.999^(0:5000)
fit <- glmnet(z, y, lambda = grid / n, standardize = FALSE, intercept = FALSE, thresh = 1e-14)
entry <- apply(as.matrix(fit$beta) != 0, 1, function(active) max(0, grid[active]))
own <- entry[1:p]
knockoff <- entry[p + 1:p]

# The exact posterior over all 3^p models: coefficients, sigma^2 and p0 in closed form, and g by quadrature.
models <- as.matrix(expand.grid(rep(list(c(0, 1, -1)), p)))
g <- exp(seq(-6, 14, by = 0.01))
evidence <- apply(models, 1, function(model) {
  columns <- c(which(model == 1), p + which(model == -1))
  k <- length(columns)
  likelihood <- sapply(g, function(g) {
    if (k == 0) return((s2 + sum(y^2) / 2)^-(1 + df / 2))
    a <- gram[columns, columns, drop = FALSE] + diag(1 / g, k)
    rest <- sum(y^2) - sum(products[columns] * solve(a, products[columns]))
    det(g * a)^-0.5 * (s2 + rest / 2)^-(1 + df / 2)
  })
  sum(likelihood * exp(-5 / g) / g) * beta(1 + p - k, 1 + k) / 2^k
})

jsonlite::write_json(list(
  gram = gram, products = products, squares = sum(y^2), df = df, variance = s2,
  entry = unname(sign(own - knockoff) * pmax(own, knockoff)),
  mlr = unname(drop(evidence %*% models) / sum(evidence))
), "selectors.json", digits = NA, auto_unbox = TRUE)
