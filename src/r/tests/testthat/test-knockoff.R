test_that("it finds each effect at its level, and every method shows it", {
  skip_without_tool()
  out <- withr::local_tempdir()
  fit <- quietly(knockoff(y ~ . + (1 | patient), visits, pfer = 0.01, seed = 7, out = out))
  selection <- as.data.frame(fit)

  expect_named(selection, names(read.csv(file.path(out, "selection.csv"))))
  expect_equal(selection$variable[selection$selected & selection$level == "within"], "dose")
  expect_equal(selection[selection$variable == "arm", c("selected", "contrast")], list(TRUE, "drug vs placebo"),
    ignore_attr = TRUE
  )
  expect_equal(c(fit$result$provenance$seed, fit$result$levels[[1]]$control$target), c(7, 0.01))
  expect_equal(tidy(fit)$adj.p.value, selection$adjusted_p)
  expect_equal(tidy(fit, "refit")$estimate, unname(coef(fit)))
  expect_output(print(fit), "300 rows in 60 clusters.*Guarantee")
  expect_output(print(summary(fit)), "Guarantee.*conf.high")
  expect_identical(readLines(report(fit, withr::local_tempfile())), readLines(file.path(out, "report.html")))
  withr::local_pdf(NULL)
  plot(fit)
  expect_equal(par("mfrow"), c(1, 1))
  expect_length(list.files(tempdir(), "^knockoff-"), 0)
})

test_that("lme4 gives the refit's estimates from the selected model", {
  skip_without_tool()
  skip_if_not_installed("lme4")
  data <- transform(visits, site = (patient - 1) %/% 3, bed = patient %% 3, noise = replace(noise, 3, NA))
  data$y <- data$y + 2 * sin(data$site) + data$dose * (data$arm == "drug")
  data$sick <- data$y > 1

  for (formula in c(y ~ dose + noise + age + arm + (1 | patient), y ~ arm * dose + noise + (1 | site / bed))) {
    fit <- quietly(knockoff(formula, data))
    model <- selected_model(fit)
    expect_equal(nrow(model$data), 299)
    expect_equal(lme4::fixef(lme4::lmer(model$formula, model$data)), coef(fit), tolerance = 1e-4)
  }
  fit <- quietly(knockoff(sick ~ dose + age + (1 | patient), data, binomial))
  model <- selected_model(fit)
  expect_equal(lme4::fixef(lme4::glmer(model$formula, model$data, binomial, nAGQ = 15)), coef(fit), tolerance = 1e-2)
})

test_that("survival gives a Cox refit's estimates from the selected model", {
  skip_without_tool()
  skip_if_not_installed("survival")
  fit <- quietly(knockoff(Surv(exp(-y), noise < 1) ~ dose + age + (1 | patient), visits))
  model <- selected_model(fit)

  expect_gt(coef(fit)[["dose_within"]], 0)
  expect_equal(coef(survival::coxph(model$formula, model$data)), coef(fit), tolerance = 1e-4)
})

test_that("labels, names and digits reach the tool as they are", {
  skip_without_tool()
  labels <- c("NA", "007", "7", "a", "A", "", " a")
  names <- c("=1+1", " a  b ", "NA", "x: #'\"\\\n\u2028\u00e9")
  data <- transform(visits[c("y", "dose")], code = factor(c(NA, rep_len(labels, 299)), c("unused", labels)))
  data[names] <- withr::with_seed(2, replicate(4, rnorm(300), simplify = FALSE))
  data$id <- paste0(strrep("0", visits$patient), "7")

  fit <- quietly(knockoff(y ~ . + (1 | id), data))

  code <- Filter(function(column) column$name == "code", fit$result$data$columns)[[1]]
  expect_equal(list(unlist(code$categories), code$missing), list(labels, 1))
  expect_equal(fit$result$data$clusters, 60)
  expect_equal(fit$selection$variable[fit$selection$level == "within"], c("dose", "code", names))
  expect_identical(selected_model(fit)$data$y, data$y[-1])
})

test_that("64-bit ids stay apart", {
  skip_without_tool()
  skip_if_not_installed("bit64")
  data <- transform(visits, patient = bit64::as.integer64("4611686018427387904") + patient)

  expect_equal(quietly(knockoff(y ~ dose + (1 | patient), data))$result$data$clusters, 60)
})

test_that("subset and weights are looked for in the data", {
  skip_without_tool()
  data <- transform(visits, w = 1 + patient %% 2, empty = NA, infinite = Inf, complex = 1i)
  fit <- quietly(knockoff(y ~ dose + (1 | patient), data, weights = w, subset = patient > 10))

  expect_equal(fit$result$data$rows, 250)
  expect_match(fit$result$provenance$pipeline, "sampling-weights:.*w")
})

test_that("warnings are R's, and errors name the user's column and row", {
  skip_without_tool()
  twins <- transform(visits, twin = dose + noise / 1000)
  quietly(expect_warning(knockoff(y ~ dose + twin, twins), "'twin'", class = "knockoff_warning"))
  data <- transform(visits, dose = replace(dose, 12, Inf))
  failure <- expect_error(knockoff(y ~ dose, data, subset = -(1:10)), "row 12\\b", class = "knockoff_input_error")
  expect_match(conditionMessage(failure), "^[^/]*'dose'[^/]*$")
  expect_error(knockoff(y ~ dose, data[-1, ]), "row 11 \\(named '12'\\)")
  expect_error(knockoff(y ~ dose, visits, load = list(mising = "drop")), "^[^1]*'mising'.*'missing'")
})

test_that("a name beyond ASCII serves in the C locale", {
  skip_without_tool()
  withr::local_locale(c(LC_CTYPE = "C"))
  data <- stats::setNames(visits[c("patient", "dose", "y")], c("patient", "gr\xc3\xb6\xc3\x9fe", "y"))

  model <- selected_model(quietly(knockoff(y ~ . + (1 | patient), data)))

  expect_gt(length(all.vars(model$formula)), 2)
  expect_setequal(all.vars(model$formula), names(model$data))
})

test_that("advice is in R's syntax", {
  skip_without_tool()
  data <- transform(visits, dose = replace(dose, 3, NA))

  expect_error(knockoff(y ~ dose, data, load = list(missing = "fail")), 'Pass load = list(missing = "drop")',
               fixed = TRUE)
  expect_match(quietly(knockoff(y ~ dose + age, visits))$warnings, "put (1 | patient) in the formula",
               fixed = TRUE, all = FALSE)
})
