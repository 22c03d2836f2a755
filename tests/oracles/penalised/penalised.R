# Makes penalised.json: fits by glmnet and glasso at tight tolerance, and a jackknife by brute force.
# Run it in this folder: Rscript penalised.R
suppressMessages({
  library(glmnet)
  library(glasso)
  library(jsonlite)
})
set.seed(20)
n <- 120
p <- 8
x <- matrix(rnorm(n * p), n) %*% chol(0.6^abs(outer(1:p, 1:p, "-")))
signal <- drop(x %*% c(1, -0.7, 0, 0, 0.5, 0, 0, 0.2))
x <- round(sweep(sweep(x, 2, c(1, 10, 0.1, 1, 3, 1, 1, 0.5), "*"), 2, 1:p, "+"), 4)
weights <- round(runif(n, 0.2, 3), 2)
fold <- sample(rep(0:4, length.out = n))
cluster <- sort(c(rep(0:2, each = 20), sample(3:17, n - 75, replace = TRUE), 3:17))
responses <- list(
  gaussian = round(2 * signal + 2 * rnorm(n), 4),
  binomial = rbinom(n, 1, plogis(signal)),
  multinomial = max.col(cbind(0, signal, x[, 4] - 4) - log(-log(matrix(runif(3 * n), n)))) - 1
)
columns <- function(m) unname(split(m, col(m)))
equations <- function(coefficients) unname(lapply(c(coefficients), as.numeric))

fits <- list()
choices <- list()
for (family in names(responses)) for (alpha in c(1, 0.5)) for (weighted in c(FALSE, TRUE)) {
  w <- if (weighted) weights else rep(1, n)
  y <- responses[[family]]
  case <- list(family = unbox(family), alpha = unbox(alpha), weighted = unbox(weighted))
  largest <- glmnet(x, y, family, w, alpha = alpha)$lambda[1]
  grid <- largest * 0.01^((0:29) / 29)
  path <- glmnet(x, y, family, w, alpha = alpha, lambda = grid, thresh = 1e-22, maxit = 1e7)
  for (place in c(6, 14, 26)) {
    at <- list(lambda = unbox(grid[place]), coefficients = equations(coef(path, s = grid[place])))
    fits[[length(fits) + 1]] <- c(case, at)
  }
  cv <- cv.glmnet(x, y, w, lambda = grid, family = family, alpha = alpha, foldid = fold + 1, thresh = 1e-16)
  at <- list(min = equations(coef(cv, s = "lambda.min")), se = equations(coef(cv, s = "lambda.1se")))
  choices[[length(choices) + 1]] <- c(case, at)
}

graphs <- lapply(c(0.4, 0.1, 0.02), function(rho) {
  fit <- glasso(cor(x), rho, thr = 1e-13, maxit = 1e6, penalize.diagonal = FALSE)
  list(penalty = unbox(rho), precision = columns(fit$wi))
})

least_squares <- function(keep) coef(lm(responses$gaussian ~ x, weights = weights, subset = keep))
changes <- t(sapply(unique(cluster), function(j) least_squares(cluster != j) - least_squares(cluster >= 0)))

write_json(
  list(
    x = columns(x), weights = weights, fold = fold, cluster = cluster, responses = responses, fits = fits,
    choices = choices, graphs = graphs, jackknife = columns(crossprod(changes))
  ),
  "penalised.json",
  digits = 12
)
