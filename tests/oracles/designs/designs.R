# Writes designs.json, the fixture of the strata and their robust variances. Run it in this folder: Rscript designs.R
# Needs clubSandwich, nlme and jsonlite.
suppressMessages({ library(clubSandwich); library(nlme); library(jsonlite) })
set.seed(14)

classes <- sample(2:5, 14, TRUE)
sizes <- sample(c(1, 3, 4, 6, 12), sum(classes), TRUE)
class <- rep(seq_along(sizes), sizes)
school <- rep(seq_along(classes), classes)[class]
n <- length(class)
d <- data.frame(school, class, item = sample(12, n, TRUE), time = unlist(lapply(sizes, function(k) sort(sample(14, k)))),
                x = round(rnorm(n) + rnorm(max(class))[class], 2), skew = round(rexp(n)^2, 2), f = sample(3, n, TRUE),
                z = round(rnorm(max(class)), 2)[class], weight = round(runif(n, 0.3, 4), 2))
walk <- unlist(lapply(split(d$time, class), function(t) arima.sim(list(ar = 0.6), 14)[t]))
d$y <- round(0.3 * d$x * (1 + rnorm(14)[school]) + 0.4 * d$z + rnorm(max(class))[class] + rnorm(14)[school] + walk, 3)
d$f2 <- as.numeric(d$f == 2)
d$f3 <- as.numeric(d$f == 3)
rows <- c("x", "skew", "f2", "f3")

# The last two of the first four coefficients are one factor.
robust <- function(fit, cluster, names, ...) {
  v <- vcovCR(fit, cluster, "CR2", ...)
  single <- coef_test(fit, v, coefs = names)
  factor <- Wald_test(fit, constrain_zero(names[3:4]), v, test = "HTZ")
  list(coefficients = unname(coef(fit)[names]), covariance = unname(as.matrix(v)[names, names]),
       df = c(single$df_Satt[1:2], factor$df_denom + 1, single$df_Satt[-(1:4)]), p = single$p_Satt[1:2])
}
plain <- function(fit) list(coefficients = unname(coef(fit)[rows]))

within <- lm(y ~ x + skew + f2 + f3 + factor(class), d)
means <- aggregate(d, list(d$class), mean)
means$n <- sizes
between <- lm(y ~ x + skew + f2 + f3 + z, means, weights = n)
# Classes inside schools, on rows that are multiplied by the roots of their weights.
scaled <- data.frame(y = means$y, model.matrix(~ 0 + x + skew + f2 + f3 + z + factor(school), means)) * sqrt(sizes)
schools <- aggregate(d, list(d$school), mean)
for (name in rows) d[[paste0(name, ".mean")]] <- ave(d[[name]], class)
mundlak <- lm(y ~ x + skew + f2 + f3 + x.mean + skew.mean + f2.mean + f3.mean + z, d)
serial <- gls(y ~ x + skew + f2 + f3 + factor(time) + factor(class), d, corAR1(0.5, ~ time | class))

write_json(list(
  columns = as.list(d[c("school", "class", "item", "time", "x", "skew", "f", "z", "weight", "y")]),
  fits = list(
    within = robust(within, class, rows),
    between = robust(between, means$class, c(rows, "z"), inverse_var = TRUE),
    nestedWithin = robust(within, school, rows),
    nestedBetween = robust(lm(y ~ 0 + ., scaled), means$school, c(rows, "z")),
    school = robust(lm(y ~ x + skew + f2 + f3 + z, schools, weights = tabulate(d$school)), schools$school, c(rows, "z"), inverse_var = TRUE),
    contextual = robust(mundlak, class, c(paste0(rows, ".mean"), "z")),
    crossed = plain(lm(y ~ x + skew + f2 + f3 + factor(class) + factor(item), d)),
    time = plain(lm(y ~ x + skew + f2 + f3 + factor(class) + factor(time), d)),
    weighted = plain(lm(y ~ x + skew + f2 + f3 + factor(class), d, weights = weight * ave(weight, class, FUN = sum))),
    serial = c(plain(serial), list(rho = unbox(unname(coef(serial$modelStruct$corStruct, FALSE)))))
  )
), "designs.json", digits = 12)
