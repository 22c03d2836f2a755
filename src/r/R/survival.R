# Surv() and strata(), as the package survival reads them.

# The event goes by the user's own value for it.
read_survival <- function(expression, value, family, data, env, given) {
  type <- attr(value, "type")
  if (!type %in% c("right", "counting")) {
    fail(
      "'", name_of(expression), "' is of type ", type, ". Only Surv(time, event) and Surv(start, stop, event) can be ",
      "analysed, with one kind of event."
    )
  }
  if (!is.null(family) && family != "cox") fail("A Surv() response needs the family \"cox\", not ", family, ".")
  keys <- c(if (type == "counting") "start", "response", "event")
  columns <- lapply(seq_along(keys), function(place) unclass(value)[, place])
  names(columns) <- paste(name_of(expression), c(if (type == "counting") "start", "time", "event"))
  written <- if (head_of(expression) == "Surv") as.list(match.call(survival::Surv, expression))
  written <- written[intersect(c("time", "time2", "event"), names(written))]
  last <- length(keys)
  marked <- "1"
  if (length(written) == last) {
    names(columns) <- make.unique(vapply(written, name_of, ""))
    own <- as.character(as.vector(unclass(evaluate(written[[last]], data, env))))[match(0:1, columns[[last]])]
    own[is.na(own)] <- c("0", "1")[is.na(own)]
    marked <- own[2]
    if (marked != "1") columns[[last]] <- factor(columns[[last]], 0:1, own)
    # A column of 0 and 1 may yet mark censoring, which the tool is left to tell from its name.
    if (marked == "1" && is.name(written[[last]])) marked <- NULL
  }
  as_response(columns, keys, family = "cox", `event-value` = if (is.null(given$`event-value`)) marked)
}

add_strata <- function(response, strata, family, data, env) {
  for (term in strata) {
    variables <- as.list(term)[-1]
    variables <- variables[!seq_along(variables) %in% which(names(variables) %in% c("na.group", "shortlabel", "sep"))]
    if (family == "cox") {
      for (variable in variables) response <- add_column(response, "strata", variable, data, env)
    } else if (family == "binomial") {
      response$bars <- c(response$bars, call("cluster", Reduce(function(a, b) call(":", a, b), variables)))
    } else {
      fail("'", name_of(term), "' needs a Surv() response or, for matched sets, family = binomial.")
    }
  }
  response
}
