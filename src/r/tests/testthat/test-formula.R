read <- function(formula, data = visits, family = NULL, weights = NULL, given = list()) {
  read_formula(formula, data, family, list(weights = weights), given)
}

test_that("the data tell nested groupings from crossed ones", {
  data <- transform(visits, site = (patient - 1) %/% 3, bed = patient %% 3, item = rep(1:5, 60))
  groupings <- function(formula) unname(read(formula, data)$settings$load[c("cluster", "crossed")])

  expect_equal(groupings(y ~ dose + (1 | site / bed)), list(c("site", "bed"), NULL))
  expect_equal(groupings(y ~ dose + (1 | site) + (1 | bed:site)), list(c("site", "bed"), NULL))
  expect_equal(groupings(y ~ (1 | item) + (1 | patient) + (1 | site) + dose), list(c("site", "patient"), "item"))
  expect_equal(groupings(y ~ dose + (1 | site) + (1 | bed)), list("site", "bed"))
  expect_equal(nlevels(read(y ~ dose + (1 | site:bed), data)$columns$`site:bed`), 60)
  expect_equal(groupings(y ~ factor(bed) + bed + (1 | site / bed)), list(c("site", "site:bed"), NULL))
})

test_that("the left of a bar gives random slopes", {
  slopes <- function(formula, ...) lapply(read(formula, ...)$settings$load$slopes, unclass)
  apart <- list(patient = list(columns = I("dose"), correlated = FALSE))

  expect_equal(slopes(y ~ dose + noise + (1 + dose + noise | patient)), list(patient = c("dose", "noise")))
  expect_equal(slopes(y ~ dose + (dose || patient)), apart)
  expect_equal(slopes(y ~ dose + (1 | patient) + (0 + dose | patient)), apart)
  expect_equal(slopes(y ~ exp(dose) + (exp(dose) | arm / patient)), list(arm = "exp(dose)", patient = "exp(dose)"))
  expect_warning(alone <- read(y ~ age + (dose | patient)), "'dose' .* is adjusted for", class = "knockoff_warning")
  expect_equal(alone$settings$load$adjust, "dose")
})

test_that("a dot leaves out what has another role or is subtracted", {
  data <- transform(visits, w = 1, years = 2, visit = 1:5)
  given <- list(load = list(time = "visit"))
  model <- read(y ~ . - noise + offset(log(years)) + (1 | patient), data, poisson, quote(w), given)

  expect_equal(model$settings$load, list(
    response = "y", family = "poisson", `sampling-weights` = "w", exposure = "years", cluster = "patient",
    exclude = "noise", time = "visit"
  ))
})

test_that("products, transformations and matrices become terms", {
  power <- 2
  model <- read(exp(y) ~ arm * dose + I(age^power) + poly(noise, 2))

  expect_equal(model$settings$terms, list(
    interactions = list(c("arm", "dose")), groups = list(`poly(noise, 2)` = c("poly(noise, 2)1", "poly(noise, 2)2"))
  ))
  expect_identical(model$columns[[model$settings$load$response]], exp(visits$y))
  expect_equal(as.double(model$columns$`I(age^power)`), visits$age^2)
})

test_that("Surv is read as survival reads it, and the event keeps the user's value", {
  skip_if_not_installed("survival")
  data <- transform(visits, days = 1:300, status = 1:2)
  model <- read(Surv(days - 1, days, status) ~ dose + strata(arm) + frailty(patient, df = 4), data)

  expect_mapequal(model$settings$load, list(
    start = "days - 1", response = "days", event = "status", `event-value` = "2", family = "cox", strata = "arm",
    cluster = "patient", predictors = "dose"
  ))
  expect_equal(as.character(model$columns$status), rep(c("1", "2"), 150))
})

test_that("arithmetic knows of SPSS's missing codes and of 64-bit integers", {
  skip_if_not_installed("bit64")
  data <- transform(visits, count = bit64::as.integer64(1:300))
  data$dose[1:2] <- c(-99, 95)
  data$dose <- structure(data$dose, na_values = -99, na_range = c(90, 99), class = "haven_labelled_spss")
  model <- read(y ~ scale(dose) + I(count * 0.5), data)

  expect_equal(as.double(model$columns$`scale(dose)`), c(NA, NA, scale(visits$dose[-(1:2)])))
  expect_equal(as.double(model$columns$`I(count * 0.5)`), 1:300 / 2)
})

test_that("a lag is plm's, or an error", {
  expect_error(read(y ~ log(lag(dose^2, 1))), "'lag\\(dose\\^2, 1\\)' shifts nothing", class = "knockoff_input_error")
  skip_if_not_installed("plm")
  panel <- plm::pdata.frame(transform(visits, visit = 1:5), c("patient", "visit"))

  lagged <- read(y ~ lag(dose, 1) + (1 | patient), panel)$columns$`lag(dose, 1)`

  expect_equal(unname(lagged), replace(c(NA, visits$dose[-300]), seq(1, 300, 5), NA))
})

test_that("what cannot be analysed is refused by name", {
  refused <- function(call, message) expect_error(call, message, class = "knockoff_input_error")

  refused(read(y ~ dosse), "no column 'dosse'.*'dose'")
  refused(read(y ~ 0 + dose + (1 | patient)), "always has an intercept")
  refused(read(y ~ dose * age * arm), "'dose:age:arm' is a product of more than two")
  refused(read(y ~ dose + strata(arm)), "'strata\\(arm\\)' needs a Surv")
  refused(read(y ~ dose + (1 | patient + arm)), "'patient \\+ arm' is no grouping")
  refused(read(y ~ dose | patient + arm), "Write y ~ dose \\+ \\(1 \\| patient\\) \\+ \\(1 \\| arm\\)")
  refused(read(y ~ (1 | patient)), "no predictors")
  refused(read(cbind(y, age) ~ dose), "several columns")
  refused(read(y ~ dose, family = binomial("probit")), "only with the logit link")
  refused(read(y ~ dose, family = Gamma), "'Gamma' is not one of")
  refused(read(y ~ dose + offset(arm)), "offset must be numbers")
  refused(read(as.character(arm) ~ dose, family = "ordinal"), "has no order")
  refused(read(y ~ dose, given = list(load = list(response = "age"))), "'load.response' is set twice")
  refused(read(y ~ dose, cbind(visits, dose = 1)), "several columns named 'dose'")
  refused(knockoff(y ~ dose, visits, na.action = na.omit), "'na.action' is not an argument")
})
