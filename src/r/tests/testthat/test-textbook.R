# Models as the help pages of survival and lme4 write them. With so large a target every candidate is selected, and the
# refit is the textbook's model.
everything <- function(...) { # nolint start: object_usage_linter.
  eval.parent(substitute({
    skip_without_tool()
    quietly(knockoff(..., aggregate = list(rule = "t-test"), pfer = 1000))
  }))
} # nolint end

expect_same <- function(fit, theirs) expect_equal(sort(unname(coef(fit))), sort(unname(theirs)), tolerance = 1e-3)

test_that("intervals, strata and recurrent events give the estimates of coxph", {
  skip_if_not_installed("survival")
  withr::local_package("survival")

  formula <- Surv(tstart, tstop, status) ~ treat + inherit + steroids + cluster(id)
  expect_same(everything(formula, cgd), coef(coxph(formula, cgd)))
  formula <- Surv(start, stop, event) ~ age + year + surgery + transplant
  expect_same(everything(formula, heart, id = id), coef(coxph(formula, heart)))
  formula <- Surv(start, stop, event) ~ rx + size + number + strata(enum)
  expect_same(everything(formula, cluster = id, bladder2), coef(coxph(formula, cluster = id, bladder2)))
  formula <- Surv(time, status) ~ age + wt.loss + strata(sex) + offset(age / 100)
  expect_same(everything(formula, lung), coef(coxph(formula, lung)))
})

test_that("frailties and products with strata run, and the event is the user's own value", {
  skip_without_tool()
  skip_if_not_installed("survival")
  fit <- quietly(knockoff(Surv(time, status) ~ age + frailty(inst, df = 4), survival::lung))
  expect_equal(fit$result$data$event, list(column = "status", value = "2", count = 164))
  expect_equal(fit$result$data$clusters, 18)

  fit <- quietly(knockoff(Surv(stop, event) ~ (rx + size + number) * strata(enum), cluster = id, survival::bladder))
  expect_true("rx:strata(enum)" %in% fit$selection$variable)
})

test_that("strata of a yes/no response are matched sets, as in clogit", {
  skip_if_not_installed("survival")
  withr::local_package("survival")
  formula <- case ~ spontaneous + induced + strata(stratum)

  expect_same(everything(formula, infert, binomial), coef(clogit(formula, infert)))
})

test_that("successes and failures, and a proportion with weights, are one model", {
  skip_without_tool()
  skip_if_not_installed("lme4")
  counts <- quietly(knockoff(cbind(incidence, size - incidence) ~ period + (1 | herd), lme4::cbpp, binomial))
  shares <- quietly(knockoff(incidence / size ~ period + (1 | herd), lme4::cbpp, binomial, weights = size))
  model <- selected_model(counts)

  expect_true(counts$selection$selected[1])
  expect_equal(coef(shares), coef(counts))
  expect_same(counts, lme4::fixef(lme4::glmer(model$formula, model$data, binomial, nAGQ = 15)))
})

test_that("a factor may be a predictor and name the plots of a block", {
  skip_without_tool()
  skip_if_not_installed("nlme")
  fit <- quietly(knockoff(yield ~ nitro + Variety + (1 | Block / Variety), nlme::Oats))

  expect_equal(fit$result$data$clusters, 18)
  expect_equal(fit$selection$variable[fit$selection$level == "between"], "Variety")
})
