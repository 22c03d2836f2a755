read <- function(formula, data = visits, family = NULL, weights = NULL, given = list()) {
  read_formula(formula, data, family, weights, given)
}

test_that("the data tell nested groupings from crossed ones", {
  data <- transform(visits, site = (patient - 1) %/% 3, bed = patient %% 3, item = rep(1:5, 60))
  groupings <- function(formula) unname(read(formula, data)$settings$load[c("cluster", "crossed")])

  expect_equal(groupings(y ~ dose + (1 | site / bed)), list(c("site", "bed"), NULL))
  expect_equal(groupings(y ~ dose + (1 | site) + (1 | bed:site)), list(c("site", "bed"), NULL))
  expect_equal(groupings(y ~ (1 | item) + (1 | patient) + (1 | site) + dose), list(c("site", "patient"), "item"))
  expect_equal(groupings(y ~ dose + (1 | site) + (1 | bed)), list("site", "bed"))
  expect_equal(nlevels(read(y ~ dose + (1 | site:bed), data)$columns$`site:bed`), 60)
  expect_warning(read(y ~ dose + (dose | patient)), "taken as \\(1 \\| patient\\)", class = "knockoff_warning")
})

test_that("a dot leaves out what has another role or is subtracted", {
  data <- transform(visits, w = 1, years = 2, visit = 1:5)
  given <- list(load = list(time = "visit"))
  model <- read(y ~ . - noise + offset(log(years)) + (1 | patient), data, poisson, quote(w), given)

  expect_equal(model$settings$load, list(
    response = "y", family = "poisson", exposure = "years", cluster = "patient", `sampling-weights` = "w",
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

test_that("Surv and offset are read as survival and lm read them", {
  skip_if_not_installed("survival")
  model <- read(Surv(days, status) ~ dose + cluster(patient), transform(visits, days = 1:300, status = 1:2))
  expect_equal(model$settings$load[1:4], list(response = "days", event = "status", family = "cox", cluster = "patient"))
  expect_equal(model$columns$status, rep(0:1, 150))

  shifted <- read(y ~ dose + offset(age))
  expect_identical(shifted$columns[[shifted$settings$load$response]], visits$y - visits$age)
  counted <- read(y ~ dose + offset(age), family = "quasipoisson")
  expect_identical(counted$columns[[counted$settings$load$exposure]], exp(visits$age))
})

test_that("what cannot be analysed is refused by name", {
  refused <- function(call, message) expect_error(call, message, class = "knockoff_input_error")

  refused(read(y ~ dosse), "no column 'dosse'.*'dose'")
  refused(read(y ~ 0 + dose + (1 | patient)), "always has an intercept")
  refused(read(y ~ dose * age * arm), "'dose:age:arm' is a product of more than two")
  refused(read(y ~ dose + strata(arm)), "'strata\\(arm\\)' cannot be a candidate")
  refused(read(y ~ (1 | patient)), "no predictors")
  refused(read(cbind(y, age) ~ dose), "several columns")
  refused(read(y ~ dose, family = binomial("probit")), "only with the logit link")
  refused(read(y ~ dose, family = Gamma), "'Gamma' is not one of")
  refused(read(y ~ dose + offset(age), family = binomial), "offset\\(\\) needs")
  refused(read(as.character(arm) ~ dose, family = "ordinal"), "has no order")
  refused(read(y ~ dose, given = list(load = list(response = "age"))), "'load.response' is set twice")
  refused(read(y ~ dose, cbind(visits, dose = 1)), "several columns named 'dose'")
  refused(knockoff(y ~ dose, visits, na.action = na.omit), "'na.action' is not an argument")
})
