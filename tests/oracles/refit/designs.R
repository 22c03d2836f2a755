# Writes designs.json: one data set, and the refit's figures for it under each design. Run it in this folder: Rscript designs.R
# Needs lme4, nlme, clubSandwich, survival, ordinal and jsonlite.
suppressMessages({ library(lme4); library(survival); library(splines); library(jsonlite) })
set.seed(21)

region_of <- rep(1:12, sample(2:4, 12, TRUE))
school_of <- rep(seq_along(region_of), sample(1:4, length(region_of), TRUE))
g <- sample(rep(seq_along(school_of), sample(1:8, length(school_of), TRUE)))
school <- school_of[g]
region <- region_of[school]
n <- length(g)
at <- function(unit) rnorm(max(unit))[unit]
item <- sample(12, n, TRUE)
d <- round(data.frame(g = g - 1, school = school - 1, region = region - 1, item = item - 1,
                      time = ave(g, g, FUN = seq_along), x = 3 + rnorm(n) + at(g) + at(school), t = rnorm(n) + at(g),
                      z = at(g), s = at(school), v = at(item), w = exp(rnorm(n) / 2 + at(g) / 2), cw = exp(at(g) / 2)), 2)
d$y <- with(d, round(0.5 * x + 0.1 * x^2 - z + s + 0.4 * t * z + 0.5 * v + at(g + 1) + 0.8 * at(school + 1) +
                       1.2 * at(region + 1) + rnorm(n) * (1 + 0.3 * abs(t)), 2))
d$yes <- as.numeric(d$y + 2 * rlogis(n) > 3)
d$rank <- findInterval(d$y + 2 * rlogis(n), c(1, 4))
d$wait <- ceiling(20 * rexp(n) * exp(-d$y / 5))
d$died <- rbinom(n, 1, 0.7)

dev <- function(x, by = g) x - ave(x, by)
control <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12))
mixed <- function(formula) lmer(formula, d, control = control)
figures <- function(fit, estimate = fixef(fit)) list(estimate = estimate, se = sqrt(diag(as.matrix(vcov(fit)))))

# CR2 on the rows that the full covariance matrix makes independent.
nested <- function(formula, outermost) {
  fit <- mixed(formula)
  v <- eigen(as.matrix(Matrix::crossprod(getME(fit, "A"))) + diag(n), symmetric = TRUE)
  whiten <- v$vectors %*% (t(v$vectors) / sqrt(v$values))
  robust <- clubSandwich::vcovCR(lm(whiten %*% d$y ~ 0 + I(whiten %*% getME(fit, "X"))), outermost, "CR2")
  c(figures(fit), list(robust_se = sqrt(diag(as.matrix(robust))),
                       sd = c(rev(sapply(VarCorr(fit), attr, "stddev")), sigma(fit))))
}

out <- list(data = d)
out$three <- nested(y ~ dev(x) + dev(ave(x, g), school) + dev(z, school) + ave(x, school) + s + (1 | g) + (1 | school),
                    school)
out$four <- nested(y ~ dev(x) + dev(z, school) + dev(s, region) + ave(x, region) + (1 | g) + (1 | school) + (1 | region),
                   region)

fit <- nlme::gls(y ~ x + factor(time) + factor(g), d, nlme::corAR1(form = ~ time | g))
out$serial <- lapply(figures(fit, coef(fit)), `[`, "x")

split <- ~ dev(x) + ave(x, g) + z
fit <- glmer(update(split, yes ~ . + (1 | g)), d, binomial, nAGQ = 15)
out$binomial <- c(figures(fit), list(sd = attr(VarCorr(fit)$g, "stddev")))
fit <- ordinal::clmm(factor(rank) ~ dev(x) + ave(x, g) + z + (1 | g), transform(d, g = factor(g)), nAGQ = 15)
out$ordinal <- list(estimate = c(-fit$alpha, fit$beta), se = sqrt(diag(vcov(fit)))[1:5], sd = fit$ST$g[1])
fit <- coxph(update(split, Surv(wait, died) ~ .), d)
out$cox <- figures(fit, coef(fit))

# Derived effects, each as a coefficient of the same model in other terms.
out$contextual <- lapply(figures(mixed(y ~ x + ave(x, g) + (1 | g))), `[`, 3)
ends <- sort(d$z)[round(c(0.1, 0.9) * (n - 1)) + 1]
modified <- sapply(ends, function(value) {
  sapply(figures(mixed(y ~ dev(t) + I(dev(t) * (z - value)) + ave(t, g) + z + (1 | g))), `[[`, 2)
})
out$modified <- list(estimate = modified["estimate", ], se = modified["se", ])
knots <- quantile(d$x, c(0.05, 0.35, 0.65, 0.95))
basis <- ns(d$x, knots = knots[2:3], Boundary.knots = knots[c(1, 4)])
values <- sort(d$x)[round(c(0.025, 0.975, 0.5) * (n - 1)) + 1]
heights <- drop(predict(basis, values) %*% fixef(mixed(y ~ apply(basis, 2, dev) + (1 | g)))[-1])
out$curve <- list(value = values, estimate = heights[1:2] - heights[3])

write_json(lapply(out, lapply, unname), "designs.json", digits = I(10))
