test_that("the intervals allow for the selection, at any level and as ratios", {
  skip_without_tool()
  data <- transform(visits, ward = factor(seq_len(300) %% 3, labels = c("a", "b", "c")))
  data$sick <- data$y + 1.5 * (data$ward == "c") > 1
  fit <- quietly(knockoff(sick ~ dose + noise + ward + age + (1 | patient), data, binomial, pfer = 0.05))
  table <- tidy(fit)
  widths <- function(...) apply(confint(fit, ...), 1, diff)

  expect_equal(rownames(confint(fit)), c("dose_within", "ward_b_within", "ward_c_within", "age_between"))
  expect_equal(confint(fit, "dose_within")[1, ], unlist(fit$selection[1, c("low", "high")]), ignore_attr = TRUE)
  expect_equal(is.na(table$corrected), !table$selected | table$term == "ward")
  expect_equal(confint(fit, level = 0.95 + 1e-9), confint(fit), tolerance = 1e-6)
  expect_true(all(widths(level = 0.8) < widths()))
  expect_equal(confint(fit, level = 0.95 + 1e-9, effects = "refit"), confint(fit, effects = "refit"), tolerance = 1e-6)
  ratios <- widths(level = 0.8, effects = "refit") / widths(effects = "refit")
  expect_equal(ratios, rep(0.64, 5), tolerance = 0.02, ignore_attr = TRUE)
  expect_equal(tidy(fit, conf.level = 0.8, exponentiate = TRUE)$conf.low[1], exp(confint(fit, 1, 0.8)[1]))
  expect_equal(tidy(fit, "refit", exponentiate = TRUE)$estimate, unname(exp(coef(fit))))
  expect_equal(glance(fit)[c("family", "nobs", "selected")], data.frame(family = "binomial", nobs = 300, selected = 3))
  expect_warning(tidy(fit, conf.levle = 0.8), "'conf.levle' is not used", class = "knockoff_warning")
  expect_error(confint(fit, "noise_within"), "no interval for 'noise_within'", class = "knockoff_input_error")
})

test_that("a rule without such intervals says so, and an empty selection has none", {
  skip_without_tool()
  fit <- quietly(knockoff(y ~ dose + noise + (1 | patient), visits, aggregate = list(rule = "frequency"), pfer = 2))
  empty <- quietly(knockoff(y ~ noise + (1 | patient), visits, pfer = 0.001))

  expect_warning(confint(fit), "no interval that allows", class = "knockoff_warning")
  expect_equal(dim(confint(empty, level = 0.9)), c(0, 2))
  expect_equal(nrow(tidy(empty, conf.level = 0.9)), 2)
  expect_equal(predict(empty, visits[1:2, ]), fitted(empty)[1:2])
})
