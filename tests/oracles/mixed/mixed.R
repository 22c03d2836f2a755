# Writes mixed.json: one made-up data set, and the fits of lme4 and ordinal to it. Run it in this folder: Rscript mixed.R
# Pupils are seen up to six times, mostly in one school and each time by one of its teachers, and each row has a rater.
suppressMessages({ library(lme4); library(jsonlite) })
set.seed(23)

pupil <- sample(rep(1:240, sample(1:6, 240, TRUE, c(1, 1, 2, 3, 3, 3))))
n <- length(pupil)
home <- sample(14, 240, TRUE)
school <- ifelse(runif(n) < 0.9, home[pupil], sample(14, n, TRUE))
teacher <- as.integer(factor(school * 10 + sample(4, n, TRUE)))
rater <- sample(12, n, TRUE)
sample6 <- sample(6, n, TRUE)
next_school <- sample(11, 240, TRUE)[pupil]
at <- function(unit) rnorm(max(unit))[unit]
d <- round(data.frame(pupil, school, teacher, rater, sample6, home = home[pupil], next_school,
                      x = 4 + rnorm(n) + at(pupil) + at(rater), t = rbinom(n, 1, 0.4), z = at(pupil) + at(home[pupil]),
                      v = at(rater), s = at(next_school), trials = sample(2:9, n, TRUE), o = rnorm(n) / 3), 2)
eta <- with(d, 0.3 * (x - 4) + 0.4 * z + 0.5 * v + 0.8 * at(pupil) + 0.5 * at(school) + 0.5 * at(teacher) + 0.6 * at(rater) +
              0.4 * at(sample6) + 0.5 * at(next_school) + 0.3 * at(pupil) * (x - 4) + 0.6 * at(rater) * t +
              0.2 * at(rater) * (x - 4) + 0.5 * at(home))
d$y <- round(10 + 2 * eta + rnorm(n), 2)
d$yes <- as.numeric(eta + rlogis(n) > 0)
d$rank <- findInterval(eta + rlogis(n), c(-1.5, 0, 1))
d$count <- rpois(n, exp(eta / 2 + d$o))
d$hits <- rbinom(n, d$trials, plogis(eta))
d$calm <- round(d$z + at(pupil) + rnorm(n), 2)

tight <- list(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))
linear <- function(formula) lmer(formula, d, control = do.call(lmerControl, c(tight, check.conv.singular = "ignore")))
general <- function(formula, family) glmer(formula, d, family, control = do.call(glmerControl, c(tight, tolPwrss = 1e-13)))

# For each grouping in turn: the intercept's deviation, and then each slope's with its correlations. Last the residuals'.
spreads <- function(fit, groupings) {
  parts <- VarCorr(fit)
  of <- function(part) unlist(lapply(seq_len(nrow(part)), function(k) {
    c(attr(part, "stddev")[k], attr(part, "correlation")[k, seq_len(k - 1)])
  }))
  own <- function(name) unlist(lapply(parts[sub("[.][0-9]$", "", names(parts)) == name], of))
  c(unlist(lapply(groupings, own)), if (isLMM(fit)) sigma(fit))
}
figures <- function(fit, ...) {
  list(estimate = fixef(fit), se = sqrt(diag(as.matrix(vcov(fit)))), spread = spreads(fit, c(...)),
       fitted = predict(fit)[1:20])
}

out <- list(data = transform(d, pupil = pupil - 1, school = school - 1, teacher = teacher - 1, rater = rater - 1,
                             sample6 = sample6 - 1, home = home - 1, next_school = next_school - 1))
out$crossed <- figures(linear(y ~ x + z + v + (1 | pupil) + (1 | rater)), "pupil", "rater")
out$few <- figures(linear(y ~ x + (1 | pupil) + (1 | sample6)), "pupil", "sample6")
out$movers <- figures(linear(y ~ x + z + (1 | pupil) + (1 | teacher) + (1 | school)), "pupil", "teacher", "school")
out$constant <- figures(linear(y ~ x + s + (1 | pupil) + (1 | home) + (1 | next_school)), "home", "pupil", "next_school")
out$nested <- figures(linear(y ~ x + z + (1 | pupil) + (1 | home)), "home", "pupil")
out$slope <- figures(linear(y ~ x + z + (1 + x | pupil)), "pupil")
out$uncorrelated <- figures(linear(y ~ x + t + (1 + x || pupil)), "pupil")
out$slopes <- figures(linear(y ~ x + t + (1 + x | pupil) + (1 + x + t | rater) + (1 | school)), "pupil", "rater", "school")
out$singular <- figures(linear(calm ~ x + z + (1 | pupil) + (1 + x | rater)), "pupil", "rater")
out$binomial <- figures(general(yes ~ x + z + v + (1 | pupil) + (1 | rater), binomial), "pupil", "rater")
out$single <- figures(glmer(yes ~ x + z + (1 | pupil), d, binomial, nAGQ = 15), "pupil")
out$outer <- figures(general(yes ~ x + z + (1 | pupil) + (1 | home), binomial), "home", "pupil")
out$trials <- figures(general(cbind(hits, trials - hits) ~ x + t + (1 | pupil) + (1 + t | rater), binomial), "pupil", "rater")
out$poisson <- figures(general(count ~ x + z + offset(o) + (1 | pupil) + (1 | teacher) + (1 | school), poisson),
                       "pupil", "teacher", "school")

fit <- ordinal::clmm(factor(rank) ~ x + z + v + (1 | pupil) + (1 | rater), transform(d, pupil = factor(pupil), rater = factor(rater)))
out$ordinal <- list(estimate = c(-fit$alpha, fit$beta), se = sqrt(diag(vcov(fit)))[1:6], spread = c(fit$ST$pupil, fit$ST$rater))

# A column's parts by level: the raters' means, the pupils' means of what those leave, and the rest.
d$x_rater <- ave(d$x, rater)
d$x_pupil <- ave(d$x - d$x_rater, pupil)
out$levels <- figures(linear(y ~ I(x - x_rater - x_pupil) + x_pupil + z + x_rater + v + (1 | pupil) + (1 | rater)), "pupil", "rater")

fit <- lmerTest::lmer(y ~ x + z + v + (1 | pupil) + (1 | rater), d)
out$crossed$freedom <- coef(summary(fit))[, "df"]

write_json(lapply(out, lapply, unname), "mixed.json", digits = I(9))
