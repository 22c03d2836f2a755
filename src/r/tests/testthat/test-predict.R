# The parts of new rows as an analyst would make them for lme4: by the known means, or else by the rows' own.
with_parts <- function(rows, known = visits) {
  means <- tapply(known$dose, known$patient, mean)[as.character(rows$patient)]
  means <- ifelse(is.na(means), stats::ave(rows$dose, rows$patient), means)
  cbind(rows, dose_within = rows$dose - means, dose_between = means, age_between = rows$age)
}

fresh <- transform(visits[c(1, 7, 11:15), ], dose = dose + 1, patient = c(1, 2, rep(99, 5)))

test_that("predictions, fitted values, residuals and the covariance are lme4's", {
  skip_without_tool()
  skip_if_not_installed("lme4")
  data <- transform(visits, sick = y > 1, count = round(exp(y / 3)), hours = 1 + patient %% 3)
  new <- transform(fresh, hours = 2)

  for (case in list(list(y ~ ., gaussian), list(sick ~ ., binomial), list(count ~ . + offset(log(hours)), poisson))) {
    fit <- quietly(knockoff(update(y ~ dose + age + (1 | patient), case[[1]]), data, case[[2]]))
    model <- selected_model(fit)
    theirs <- if (fit$result$data$family == "gaussian") {
      lme4::lmer(model$formula, model$data)
    } else {
      suppressMessages(lme4::glmer(model$formula, model$data, case[[2]], nAGQ = 15))
    }
    same <- function(ours, theirs) expect_equal(ours, theirs, tolerance = 2e-3, ignore_attr = TRUE)

    same(predict(fit, new, re.form = NA), predict(theirs, with_parts(new), re.form = NA))
    same(vcov(fit), as.matrix(vcov(theirs)))
    same(predict(fit, new, "response"), predict(theirs, with_parts(new), type = "response", allow.new.levels = TRUE))
    same(fitted(fit), fitted(theirs))
    same(residuals(fit), residuals(theirs))
    same(residuals(fit, "pearson"), residuals(theirs, "pearson"))
  }
})

test_that("new rows get the formula's own bases, and keep their names and gaps", {
  skip_without_tool()
  data <- transform(visits, site = (patient - 1) %/% 3, bed = patient %% 3, y = y + dose^2,
                    noise = replace(noise, 2, NA))
  fit <- quietly(knockoff(y ~ poly(dose, 2) + scale(age) + arm + noise + (1 | site:bed), data, subset = patient < 50))
  some <- transform(data[c(9, 1, 200), ], age = c(age[1:2], NA))

  expect_equal(predict(fit, some), c(predict(fit)[c("9", "1")], `200` = NA))
  expect_equal(nobs(fit), 244)
  expect_error(predict(fit, transform(some, arm = "other")), "'arm'.*no effect for 'other'",
               class = "knockoff_input_error")
  expect_warning(predict(fit, se.fit = TRUE), "'se.fit' is not used", class = "knockoff_warning")
})

test_that("an ordinal response has a chance for each category", {
  skip_without_tool()
  data <- transform(visits, y = cut(y, c(-99, 0, 2, 99), c("low", "mid", "high"), ordered_result = TRUE))
  fit <- quietly(knockoff(y ~ dose + age + (1 | patient), data, "ordinal"))

  expect_equal(colMeans(fitted(fit)), c(prop.table(table(data$y))), tolerance = 0.05)
  expect_error(residuals(fit), "no fitted value")
})

test_that("random slopes and crossed groupings predict as in lme4", {
  skip_without_tool()
  skip_if_not_installed("lme4")
  rated <- transform(visits, rater = (seq_len(300) * 7) %% 11)
  rated$y <- rated$y + sin(rated$rater)

  cases <- list(
    list(Reaction ~ Days + (Days | Subject), lme4::sleepstudy),
    list(y ~ dose * age + (1 | patient) + (1 | rater), rated)
  )
  for (case in cases) {
    fit <- quietly(knockoff(case[[1]], case[[2]]))
    model <- selected_model(fit)
    theirs <- lme4::lmer(model$formula, model$data)

    expect_equal(predict(fit, case[[2]][c(50, 3), ]), fitted(theirs)[c(50, 3)], tolerance = 1e-3, ignore_attr = TRUE)
    expect_equal(fitted(fit), fitted(theirs), tolerance = 1e-3, ignore_attr = TRUE)
    components <- subset(as.data.frame(lme4::VarCorr(theirs)), is.na(var2))
    expect_equal(summary(fit)$variances$sd, components$sdcor, tolerance = 1e-3)
  }
  expect_output(print(summary(fit)), "less its mean in each patient.*Variance components.*rater")
})
