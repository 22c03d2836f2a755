# Writes data.json and expected.json, the fixtures of the refit. Run it in this folder: Rscript refit.R
# Needs lme4, clubSandwich, mice and jsonlite.
suppressMessages({ library(lme4); library(clubSandwich); library(jsonlite) })
set.seed(20)

simulate <- function(sizes, sd_cluster) {
  g <- sample(rep(seq_along(sizes), sizes))
  n <- length(g)
  at_cluster <- function() rnorm(length(sizes))[g]
  d <- data.frame(g = g - 1, x = round(50 + rnorm(n) + at_cluster(), 2), z = round(at_cluster(), 2),
                  f = sample(0:2, n, TRUE), a = round(rnorm(n) + at_cluster(), 2))
  noise <- rnorm(n) * (1 + 0.5 * abs(d$a))
  # Centring the noise puts the REML estimate of the cluster variance on its boundary.
  if (sd_cluster == 0) noise <- noise - 0.8 * ave(noise, g)
  d$y <- round(0.5 * d$x + 0.4 * ave(d$x, g) - d$z + 0.7 * (d$f == 2) + 0.3 * d$a + sd_cluster * at_cluster() + noise, 2)
  d
}

within <- function(x, g) x - ave(x + 0, g)
terms <- y ~ within(a, g) + ave(a, g) + within(x, g) + within(f == 1, g) + within(f == 2, g) + ave(x, g) + z
varies <- c(FALSE, TRUE, FALSE, TRUE, TRUE, TRUE, FALSE, FALSE)

# CR2 on the rows that a matrix makes independent. The intercept has the degrees of freedom of that for centred columns.
cr2 <- function(x, y, g, whiten = diag(length(y))) {
  test <- function(columns) coef_test(lm(whiten %*% y ~ 0 + I(whiten %*% columns)), "CR2", cluster = g)
  list(robust = test(x)$SE^2, robust_df = test(cbind(1, scale(x[, -1], scale = FALSE)))$df_Satt)
}

mixed <- function(d) {
  control <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12), check.conv.singular = "ignore")
  model <- update(terms, . ~ . + (1 | g))
  fit <- lmer(model, d, control = control)
  # Where clusters dominate, rounding in lme4's criterion stops its search early, and a polynomial through it finds the minimum.
  if ((theta <- getME(fit, "theta")) > 100) {
    steps <- seq(-0.02, 0.02, length.out = 201)
    curve <- coef(lm(sapply(theta * exp(steps), lmer(model, d, devFunOnly = TRUE)) ~ poly(steps, 4, raw = TRUE)))
    fit <- lmer(model, d, start = unname(theta * exp(-curve[2] / 2 / curve[3])), control = lmerControl(optimizer = NULL))
  }
  clusters <- length(unique(d$g))
  shared <- eigen(diag(nrow(d)) + getME(fit, "theta")^2 * outer(d$g, d$g, "=="), symmetric = TRUE)
  robust <- cr2(getME(fit, "X"), d$y, d$g, shared$vectors %*% (t(shared$vectors) / sqrt(shared$values)))
  list(estimate = fixef(fit), variance = diag(as.matrix(vcov(fit))), robust = robust$robust,
       df = ifelse(varies, nrow(d) - clusters - sum(varies), clusters - sum(!varies)), robust_df = robust$robust_df,
       cluster = if (isSingular(fit)) 0 else VarCorr(fit)$g[1], residual = sigma(fit)^2)
}

least_squares <- function(fit) {
  c(list(estimate = coef(fit), variance = diag(vcov(fit)), df = df.residual(fit), residual = sigma(fit)^2),
    cr2(model.matrix(fit), fit$model$y, seq_len(nobs(fit))))
}

pooled <- function(fits) {
  each <- function(name) sapply(fits, `[[`, name)
  pool <- function(variance, df) sapply(seq_along(varies), function(k) {
    unlist(mice::pool.scalar(each("estimate")[k, ], each(variance)[k, ], n = mean(each(df)[k, ]) + 1, k = 1)[c("qbar", "t", "df")])
  })
  model <- pool("variance", "df")
  robust <- pool("robust", "robust_df")
  list(estimate = model[1, ], variance = model[2, ], robust = robust[2, ], df = model[3, ], robust_df = robust[3, ],
       cluster = mean(each("cluster")), residual = mean(each("residual")))
}

report <- function(fit) {
  reach <- pmax(qt(0.975, fit$df) * sqrt(fit$variance), qt(0.975, fit$robust_df) * sqrt(fit$robust))
  lapply(list(estimate = fit$estimate, se = sqrt(fit$variance), robust_se = sqrt(fit$robust), reach = reach,
              sd = sqrt(c(fit$residual, fit$cluster))), unname)
}

data <- list(unequal = simulate(c(1, 1, 1, 45, rpois(30, 4) + 1), 1.2), zero = simulate(rpois(20, 4) + 2, 0),
             few = simulate(c(3, 9, 4, 14, 6, 7), 2), dominant = simulate(rpois(15, 3) + 2, 300))
for (m in 1:3) {
  copy <- data$unequal
  copy$x[1:40] <- round(copy$x[1:40] + rnorm(40), 2)
  data[[paste0("imputed", m)]] <- copy
}

expected <- lapply(data[1:4], mixed)
expected$imputed <- pooled(lapply(data[5:7], mixed))
expected$one_level <- least_squares(lm(y ~ a + x + factor(f) + z, data$unequal))
expected$cluster_means <- least_squares(lm(y ~ a + x + z, aggregate(. ~ g, data$unequal, mean)))

stopifnot(expected$zero$cluster < 1e-12)

write_json(data, "data.json", dataframe = "columns", digits = NA)
write_json(lapply(expected, report), "expected.json", digits = I(10), pretty = TRUE)
