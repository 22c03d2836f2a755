# The work of `gaussian` with `lasso-cv`, on glmnet: Rscript baseline.R DATA.csv DRAWS
# The response is y. With a column called cluster, both levels are analysed.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
data <- as.matrix(read.csv(arguments[1], colClasses = "numeric"))
draws <- as.integer(arguments[2])
now <- function() proc.time()[["elapsed"]]
started <- now()
drawing <- 0
set.seed(1)

# Coordinate descent on tr S^-1 + tr (2 Sigma - S)^-1. With many columns one sweep has to do.
minimum_variance <- function(sigma) {
  p <- ncol(sigma)
  s <- rep(min(eigen(sigma, symmetric = TRUE, only.values = TRUE)$values), p)
  inverse <- solve(2 * sigma - diag(s))
  for (sweep in seq_len(if (p > 200) 1 else 10)) for (j in seq_len(p)) {
    column <- inverse[, j]
    root <- sqrt(sum(column^2))
    delta <- (1 - s[j] * root) / (root + column[j])
    s[j] <- s[j] + delta
    inverse <- inverse + delta / (1 - delta * column[j]) * tcrossprod(column)
  }
  s
}

frequencies <- function(x, y) {
  x <- scale(x)
  n <- nrow(x)
  p <- ncol(x)
  sigma <- crossprod(x) / (n - 1)
  s <- diag(minimum_variance(sigma))
  pull <- solve(sigma, s)
  means <- x - x %*% pull
  noise <- chol(2 * s - s %*% pull)
  cat("started\n")
  flush(stdout())
  before <- now()
  picks <- replicate(draws, {
    both <- cbind(x, means + matrix(rnorm(n * p), n) %*% noise)
    swap <- rbinom(p, 1, 0.5) * p
    order <- c(seq_len(p) + swap, seq_len(p) + p - swap)
    largest <- max(abs(crossprod(both, y - mean(y)))) / n
    fit <- cv.glmnet(both[, order], y, lambda = largest * (1 / 2000)^((0:499) / 499), nfolds = 10)
    b <- abs(coef(fit, s = "lambda.min")[-1])[order]
    w <- b[seq_len(p)] - b[p + seq_len(p)]
    w > max(0, -w)
  })
  drawing <<- drawing + now() - before
  setNames(rowMeans(picks), colnames(x))
}

x <- data[, grepl("^[XZ]", colnames(data))]
y <- data[, "y"]
if ("cluster" %in% colnames(data)) {
  id <- data[, "cluster"]
  means <- rowsum(cbind(y, x), id) / tabulate(id)
  deviations <- cbind(y, x) - means[id, ]
  varies <- c(FALSE, colSums(deviations[, -1]^2) > 1e-12)
  results <- list(frequencies(deviations[, varies], deviations[, 1]), frequencies(means[, -1], means[, 1]))
} else {
  results <- list(frequencies(x, y))
}
for (level in results) cat("selected", names(which(level >= 0.5)), "\n")
cat("draws", drawing, "\nanalysis", now() - started, "\n")
