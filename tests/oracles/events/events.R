# Writes the tables and fits of events and trials as people record them. Run it in this folder: Rscript events.R
# Needs lme4, ordinal, survival and jsonlite.
suppressMessages({ library(lme4); library(ordinal); library(survival); library(jsonlite) })
set.seed(24)

layout <- function(sizes) {
  id <- rep(seq_along(sizes), sizes)
  n <- length(id)
  d <- data.frame(id = id, x = round(rnorm(n) + rnorm(length(sizes))[id], 2), b = rbinom(n, 1, 0.4), o = round(rnorm(n, 0, 0.5), 2))
  transform(d, eta = 0.6 * x - 0.7 * b + o + rnorm(length(sizes), 0, 0.7)[id])
}
# The deviations from the clusters' means, and then those means.
parts <- function(d) {
  means <- apply(d[c("x", "b")], 2, ave, d$id)
  cbind(as.matrix(d[c("x", "b")]) - means, means)
}
kept <- function(name, d, b, v, at = seq_along(b)) {
  write.csv(d[names(d) != "eta"], paste0(name, ".csv"), row.names = FALSE, quote = FALSE)
  list(coefficients = unname(b[at]), se = unname(sqrt(diag(as.matrix(v)))[at]))
}

# Repeated events with covariates that change, on days, so that many are tied and many rows start where others stop.
d <- layout(sample(1:5, 120, TRUE))
d$y <- ave(ceiling(rexp(nrow(d), exp(d$eta) / 8)), d$id, FUN = cumsum)
d$start <- ave(d$y, d$id, FUN = function(y) c(0, head(y, -1)))
d$event <- rbinom(nrow(d), 1, 0.6)
d$arm <- c("a", "b", "c")[d$id %% 3 + 1]
d$late <- as.numeric(d$start > 5)
fit <- coxph(Surv(start, y, event) ~ x + b + offset(o) + strata(arm, late), d, cluster = id)
histories <- c(kept("histories", d, coef(fit), fit$naive.var), list(robust = sqrt(diag(fit$var))))

d <- layout(rep(8, 50))
d$start <- round(runif(nrow(d), 0, 2), 3)
d$y <- d$start + round(0.001 + rexp(nrow(d), exp(d$eta) / 3), 3)
d$event <- rbinom(nrow(d), 1, 0.8)
fit <- coxph(Surv(start, y, event) ~ parts(d), d)
late <- kept("late", d, coef(fit), vcov(fit))
fit <- coxph(Surv(start, y, event) ~ x + b + strata(id), d)
stratified <- list(coefficients = unname(coef(fit)), se = unname(sqrt(diag(vcov(fit)))))

# Three cases in each set, and one set that has lost them.
d <- layout(sample(4:9, 80, TRUE))
d$y <- ave(d$eta + rlogis(nrow(d)), d$id, FUN = function(score) as.numeric(rank(-score) <= 3)) * (d$id > 1)
fit <- clogit(y ~ x + b + offset(o) + strata(id), d, method = "exact")
matched <- kept("matched", d, coef(fit), vcov(fit))

control <- glmerControl("bobyqa", tolPwrss = 1e-12, optCtrl = list(rhoend = 1e-9))
d <- layout(sample(1:6, 60, TRUE))
d$n <- sample(c(1, 2, 5, 20, 400), nrow(d), TRUE)
d$y <- rbinom(nrow(d), d$n, plogis(d$eta - 1))
fit <- glmer(cbind(y, n - y) ~ parts(d) + offset(o) + (1 | id), d, binomial, control, nAGQ = 25)
trials <- kept("trials", d, fixef(fit), vcov(fit), 2:5)

d <- layout(sample(2:9, 60, TRUE))
d$y <- findInterval(d$eta + rlogis(nrow(d)), c(-1, 0, 1.5))
split <- parts(d)
colnames(split) <- 1:4
fit <- clmm(factor(y) ~ split + offset(o) + (1 | id), transform(d, id = factor(id)), nAGQ = 25)
graded <- kept("graded", d, coef(fit), vcov(fit), 4:7)

fits <- list(histories = histories, late = late, stratified = stratified, matched = matched, trials = trials, graded = graded)
write_json(fits, "events.json", digits = 8)
