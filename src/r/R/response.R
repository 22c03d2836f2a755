# The left of a formula, with its family, weights, offsets and strata, as the pipeline's response.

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

# Strata outside Cox's model are matched sets, as in clogit(), and come back among the `bars`.
read_response <- function(expression, candidates, family, extra, data, env, given) {
  value <- evaluate(expression, data, env)
  family <- if (!is.null(family)) family_name(family)
  in_force <- c(family, given$family)
  weights <- if (!is.null(extra$weights)) read_weights(extra$weights, data, env)
  response <- if (inherits(value, "Surv")) {
    read_survival(expression, value, family, data, env, given)
  } else if (NCOL(value) > 1) {
    read_counts(expression, value, in_force)
  } else if (is_proportion(value, in_force) && !is.null(weights)) {
    # As in glm(), the weights of a proportion are its trials.
    as_response(c(stats::setNames(list(value), name_of(expression)), weights), c("response", "trials"))
  } else {
    read_outcome(name_of(expression), value, in_force, given$order)
  }
  if (is.null(response$load$family) && !is.null(family)) response$load$family <- family
  if (!is.null(weights) && !identical(response$load$trials, names(weights))) {
    response$columns[names(weights)] <- weights
    response$load$`sampling-weights` <- names(weights)
  }
  in_force <- c(response$load$family, given$family, "gaussian")[1]
  offsets <- c(lapply(candidates$offsets, `[[`, 2), unname(extra[names(extra) == "offset"]))
  if (length(offsets) > 0) response <- add_offsets(response, offsets, in_force, data, env)
  add_strata(response, candidates$strata, in_force, data, env)
}

as_response <- function(columns, keys, ...) {
  list(columns = columns, recipes = list(), load = c(stats::setNames(as.list(names(columns)), keys), list(...)))
}

read_outcome <- function(name, value, family, order) {
  if ("ordinal" %in% family && is.character(value) && is.null(order)) {
    fail("'", name, "' is text, which has no order. Make it a factor, with the lowest level first.")
  }
  as_response(stats::setNames(list(check_plain(value, name)), name), "response")
}

read_weights <- function(expression, data, env) {
  value <- evaluate(expression, data, env)
  if (!is.numeric(value) || NCOL(value) != 1) fail("'weights' must be numbers, one for each row.")
  # do.call() passes the numbers themselves.
  stats::setNames(list(value), if (is.language(expression)) name_of(expression) else "(weights)")
}

# cbind(successes, failures).
read_counts <- function(expression, value, family) {
  name <- name_of(expression)
  if (NCOL(value) != 2 || !is.numeric(value) || !identical(family[1], "binomial")) {
    fail("The response '", name, "' has several columns. Only cbind(successes, failures) can, with family = binomial.")
  }
  names <- paste(name, c("successes", "trials"))
  if (head_of(expression) == "cbind" && length(expression) == 3) {
    failures <- expression[[3]]
    is_rest <- head_of(failures) == "-" && length(failures) == 3 && identical(failures[[3]], expression[[2]])
    names <- c(name_of(expression[[2]]), name_of(if (is_rest) failures[[2]] else call("+", expression[[2]], failures)))
  }
  as_response(stats::setNames(list(value[, 1], value[, 1] + value[, 2]), make.unique(names)), c("response", "trials"))
}

is_proportion <- function(value, family) {
  "binomial" %in% family && is.numeric(value) && any(value > 0 & value < 1, na.rm = TRUE)
}

# A count's offset(log(x)) is its exposure.
add_offsets <- function(response, offsets, family, data, env) {
  offset <- Reduce(function(a, b) call("+", a, b), offsets)
  if (!is.numeric(evaluate(offset, data, env))) fail("An offset must be numbers, one for each row.")
  if (family == "poisson" && head_of(offset) == "log" && length(offset) == 2) {
    return(add_column(response, "exposure", offset[[2]], data, env))
  }
  name <- if (any(vapply(offsets, is.numeric, TRUE))) "(offset)" else paste0("offset(", name_of(offset), ")")
  add_column(response, "offset", offset, data, env, name)
}
