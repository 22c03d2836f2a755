# The left of a formula, its offsets and its family, as the pipeline's response.

links <- c(gaussian = "identity", binomial = "logit", poisson = "log")

# The tool's name for a family that is given as glm() takes it, or by name.
family_name <- function(family) {
  if (is.function(family)) family <- family()
  name <- if (inherits(family, "family")) family$family else family
  if (!is.character(name) || length(name) != 1) name <- class(family)[1]
  # The variances are robust, which is what a quasi-family asks for.
  name <- sub("^quasi(binomial|poisson)$", "\\1", name)
  if (!name %in% c(names(links), "ordinal", "cox")) {
    fail("The family '", name, "' is not one of gaussian, binomial, poisson, \"ordinal\" and \"cox\".")
  }
  if (inherits(family, "family") && family$link != links[[name]]) {
    fail("The ", name, " family is fitted only with the ", links[[name]], " link, not ", family$link, ".")
  }
  name
}

read_response <- function(expression, offsets, family, data, env, given) {
  if (head_of(expression) == "Surv" && !exists("Surv", env, mode = "function")) {
    env <- list2env(list(Surv = survival::Surv), parent = env)
  }
  value <- evaluate(expression, data, env)
  family <- if (!is.null(family)) family_name(family)
  response <- if (inherits(value, "Surv")) {
    read_survival(expression, value, family)
  } else {
    read_outcome(name_of(expression), value, family, c(family, given$family), given$order)
  }
  if (length(offsets) > 0) response <- add_offsets(response, offsets, c(response$load$family, given$family), data, env)
  response
}

read_outcome <- function(name, value, family, in_force, order) {
  if (NCOL(value) > 1) {
    fail("The response '", name, "' has several columns. For a binomial model, give each trial a row of its own.")
  }
  if ("ordinal" %in% in_force && is.character(value) && is.null(order)) {
    fail("'", name, "' is text, which has no order. Make it a factor, with the lowest level first.")
  }
  list(columns = stats::setNames(list(check_plain(value, name)), name), load = list(response = name, family = family))
}

read_survival <- function(expression, value, family) {
  if (attr(value, "type") != "right") {
    fail("'", name_of(expression), "' is of type ", attr(value, "type"), ". Only Surv(time, event) can be analysed.")
  }
  if (!is.null(family) && family != "cox") fail("A Surv() response needs the family \"cox\", not ", family, ".")
  names <- paste(name_of(expression), c("time", "event"))
  if (head_of(expression) == "Surv") {
    arguments <- as.list(match.call(survival::Surv, expression))
    written <- c(arguments["time"], arguments[intersect(c("event", "time2"), names(arguments))])
    if (length(written) == 2) names <- unname(vapply(written, name_of, ""))
  }
  columns <- stats::setNames(list(unclass(value)[, "time"], unclass(value)[, "status"]), names)
  list(columns = columns, load = list(response = names[1], event = names[2], family = "cox"))
}

# A count's offset is the log of its exposure. A linear model's comes off the response.
add_offsets <- function(response, offsets, family, data, env) {
  offset <- Reduce(function(a, b) call("+", a, b), lapply(offsets, `[[`, 2))
  if (identical(family, "poisson")) {
    exposure <- if (head_of(offset) == "log" && length(offset) == 2) offset[[2]] else call("exp", offset)
    response$columns[[name_of(exposure)]] <- check_plain(evaluate(exposure, data, env), name_of(exposure))
    response$load$exposure <- name_of(exposure)
  } else if (all(family == "gaussian") && is.numeric(response$columns[[1]])) {
    name <- paste0(response$load$response, " - offset(", name_of(offset), ")")
    response$columns <- stats::setNames(list(response$columns[[1]] - evaluate(offset, data, env)), name)
    response$load$response <- name
  } else {
    fail("offset() needs the family poisson, or gaussian with a numeric response.")
  }
  response
}
