# Writes families.json, the fixture of the likelihood models. Run it in this folder: Rscript families.R
# Needs lme4, ordinal, survival and jsonlite.
suppressMessages({ library(lme4); library(ordinal); library(survival); library(jsonlite) })
set.seed(15)

sizes <- sample(c(1, 2, 3, 5, 9, 16), 60, TRUE)
g <- rep(seq_along(sizes), sizes)
n <- length(g)
d <- data.frame(g = g, x = round(3 + rnorm(n), 2), b = rbinom(n, 1, 0.3), z = round(rnorm(60), 2)[g],
                exposure = round(runif(n, 0.5, 3), 2), rowWeight = round(runif(n, 0.3, 4), 2), clusterWeight = sample(1:3, 60, TRUE)[g])
u <- rnorm(60)[g]
eta <- 0.7 * (d$x - 3) - 0.8 * d$b + 0.6 * d$z
d$binary <- rbinom(n, 1, plogis(eta + 1.3 * u - 0.5))
d$sticky <- rbinom(n, 1, plogis(eta + 3 * u - 1))
d$count <- rnbinom(n, mu = d$exposure * exp(eta + 0.9 * u - 0.5), size = 3)
d$grade <- findInterval(eta + 1.2 * u + rlogis(n), c(-1.5, 0, 0.6, 2))
life <- rexp(n, exp(eta + 0.6 * u))
end <- rexp(n, 0.4)
d$time <- ceiling(5 * pmin(life, end))
d$event <- as.numeric(life <= end)

result <- function(b, v, sd = 0, influences = NULL) {
  list(coefficients = unname(b), se = unname(sqrt(diag(as.matrix(v)))), sd = unbox(unname(sd)), influences = unname(influences))
}
mixed <- function(formula, family, data = d, nodes = 25) {
  fit <- glmer(formula, data, family, nAGQ = nodes,
               control = glmerControl("bobyqa", tolPwrss = 1e-12, optCtrl = list(rhoend = 1e-9)))
  result(fixef(fit), vcov(fit), getME(fit, "theta"))
}
plain <- function(fit) result(coef(fit), vcov(fit))
# The ordinal package's thresholds are minus our intercepts.
cumulative <- function(fit, sd = 0) result(coef(fit)[1:7] * rep(c(-1, 1), c(4, 3)), vcov(fit)[1:7, 1:7], sd)
cox <- function(w) {
  fit <- coxph(Surv(time, event) ~ x + b + z, d, weights = w, ties = "efron", robust = FALSE)
  result(coef(fit), vcov(fit), influences = t(residuals(fit, "dfbeta", collapse = d$g, weighted = TRUE)))
}

# A whole cluster weight is that many copies of the cluster.
copies <- do.call(rbind, lapply(1:3, function(k) transform(d[d$clusterWeight >= k, ], g = g + 100 * k)))
graded <- clmm(factor(grade) ~ x + b + z + (1 | g), transform(d, g = factor(g)), nAGQ = 25)

# The clusters in 12 schools, with each predictor split into its parts: of the rows, of the clusters and of the schools.
d$school <- d$g %% 12
given <- as.matrix(d[c("x", "b", "z")])
means <- apply(given, 2, ave, d$g)
first <- !duplicated(d$g)
outer <- apply(means[first, ], 2, ave, d$school[first])[d$g, ]
parts <- cbind((given - means)[, 1:2], means - outer, outer)
nested <- function(fit, names = paste0("parts", 1:8)) result(coef(summary(fit))[names, 1], vcov(fit)[names, names])
colnames(parts) <- 1:8
control <- glmerControl("bobyqa", tolPwrss = 1e-12, optCtrl = list(rhoend = 1e-9))
# Cox's comes with the change in its estimates when each school is left out.
hazards <- function(rows = TRUE) coef(coxph(Surv(d$time[rows], d$event[rows]) ~ parts[rows, ], ties = "efron"))
timeNested <- nested(coxph(Surv(time, event) ~ parts, d, ties = "efron"))
timeNested$influences <- unname(sapply(0:11, function(k) hazards() - hazards(d$school != k)))

fits <- list(
  binary = mixed(binary ~ x + b + z + (1 | g), binomial),
  sticky = mixed(sticky ~ x + b + z + (1 | g), binomial, nodes = 80),
  count = mixed(count ~ x + b + z + offset(log(exposure)) + (1 | g), poisson),
  grade = cumulative(graded, graded$ST$g[1]),
  time = cox(rep(1, n)),
  binaryMarginal = plain(glm(binary ~ x + b + z, binomial, d)),
  countMarginal = plain(glm(count ~ x + b + z + offset(log(exposure)), poisson, d)),
  gradeMarginal = cumulative(clm(factor(grade) ~ x + b + z, data = d)),
  binaryByCluster = mixed(binary ~ x + b + z + (1 | g), binomial, copies),
  binaryByRow = plain(glm(binary ~ x + b + z, quasibinomial, d, weights = rowWeight)),
  gradeByRow = cumulative(clm(factor(grade) ~ x + b + z, data = d, weights = rowWeight)),
  timeByRow = cox(d$rowWeight),
  binaryNested = nested(glmer(binary ~ parts + (1 | g) + (1 | school), d, binomial, control)),
  countNested = nested(glmer(count ~ parts + offset(log(exposure)) + (1 | g) + (1 | school), d, poisson, control)),
  gradeNested = nested(clmm(factor(grade) ~ parts + (1 | g) + (1 | school), transform(d, g = factor(g), school = factor(school)))),
  timeNested = timeNested
)
write_json(list(columns = as.list(d), fits = fits), "families.json", digits = 8, null = "null")
