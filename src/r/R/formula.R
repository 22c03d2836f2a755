# A formula as the pipeline's `load` and `terms`, with the columns that it computes.

# A column goes by its own name, and anything else by the way that it is written.
name_of <- function(expression) {
  if (is.name(expression)) as.character(expression) else deparse1(expression, width.cutoff = 500, backtick = TRUE)
}

# The name of the function that an expression calls, without its package.
head_of <- function(expression) {
  if (!is.call(expression)) {
    return("")
  }
  sub("^.*::", "", deparse1(expression[[1]]))
}

# The value of an expression for each row, from the data or else from where the formula was written.
evaluate <- function(expression, data, env) {
  name <- name_of(expression)
  repeated <- intersect(all.vars(expression), names(data)[duplicated(names(data))])
  if (length(repeated) > 0) fail("The data frame has several columns named '", repeated[1], "'. Rename them.")
  if (is.name(expression) && !name %in% names(data) && !is.atomic(get0(name, env, ifnotfound = list()))) {
    distances <- utils::adist(name, names(data), ignore.case = TRUE)
    near <- names(data)[distances == min(distances, nchar(name) %/% 3)]
    fail("There is no column '", name, "' in the data frame.", sprintf(" Did you mean '%s'?", utils::head(near, 1)))
  }
  value <- tryCatch(
    eval(expression, data, env),
    error = function(failure) fail("'", name, "' cannot be computed: ", conditionMessage(failure))
  )
  if (NROW(value) != nrow(data)) {
    fail("'", name, "' has ", NROW(value), " values, and the data frame has ", nrow(data), " rows.")
  }
  value
}

check_plain <- function(value, name) {
  if (!is_plain_column(value)) {
    fail("'", name, "' is of class ", class(value)[1], ". Make it one column of numbers, text, factor levels or dates.")
  }
  value
}

# The parts of a sum, each with its sign. A loop, since a formula may have thousands.
summands <- function(expression) {
  parts <- list()
  while (head_of(expression) %in% c("+", "-") && length(expression) == 3) {
    parts <- c(list(list(sign = head_of(expression), term = expression[[3]])), parts)
    expression <- expression[[2]]
  }
  c(list(list(sign = "+", term = expression)), parts)
}

# Takes the groupings out of a right-hand side. What is left is `fixed`, whose offsets use the columns `in_offsets`.
split_groupings <- function(expression) {
  split <- list(fixed = 1, bars = list(), in_offsets = character())
  for (part in summands(expression)) {
    bare <- part$term
    while (head_of(bare) == "(") bare <- bare[[2]]
    if (part$sign == "+" && head_of(bare) %in% c("|", "||", "cluster")) {
      split$bars <- c(split$bars, bare)
    } else {
      split$fixed <- call(part$sign, split$fixed, part$term)
    }
    if (head_of(bare) == "offset") split$in_offsets <- c(split$in_offsets, all.vars(bare))
  }
  split
}

# `taken` names the columns that have another role, and that a dot therefore leaves out.
read_candidates <- function(fixed, data, env, taken) {
  free <- setdiff(names(data), c(taken, ""))
  shape <- list2DF(stats::setNames(rep(list(logical()), length(free)), free))
  layout <- stats::terms(stats::as.formula(call("~", fixed), env), data = shape)
  if (attr(layout, "intercept") == 0) fail("The model always has an intercept. Remove the 0 or -1 from the formula.")
  variables <- as.list(attr(layout, "variables"))[-1]
  members <- lapply(seq_along(attr(layout, "order")), function(term) which(attr(layout, "factors")[, term] > 0))
  used <- variables[sort(unique(unlist(members)))]
  check_terms(used, attr(layout, "term.labels")[lengths(members) > 2])
  values <- stats::setNames(lapply(used, evaluate, data, env), vapply(used, name_of, ""))
  products <- lapply(members[lengths(members) == 2], function(pair) vapply(variables[pair], name_of, ""))
  c(spread_matrices(values, unlist(products)), list(products = products, offsets = variables[attr(layout, "offset")]))
}

check_terms <- function(variables, higher) {
  if (length(higher) > 0) fail("'", higher[1], "' is a product of more than two columns, which cannot be a candidate.")
  for (variable in variables) {
    if (head_of(variable) %in% c("|", "||", "cluster", "frailty", "strata", "tt", "s")) {
      fail(
        "'", name_of(variable), "' cannot be a candidate. Add a grouping as + (1 | g), a column to adjust for as ",
        "load = list(adjust = \"x\"), and a curve as terms = list(curves = \"x\")."
      )
    }
  }
}

# A matrix, such as poly(x, 2), becomes a group of columns that are judged as one.
spread_matrices <- function(values, in_products) {
  columns <- list()
  groups <- list()
  for (name in names(values)) {
    value <- values[[name]]
    if (is.matrix(value) && is.numeric(value) && ncol(value) > 1) {
      if (name %in% in_products) fail("'", name, "' has several columns, so it cannot be part of a product.")
      groups[[name]] <- paste0(name, seq_len(ncol(value)))
      columns[groups[[name]]] <- lapply(seq_len(ncol(value)), function(index) unclass(value)[, index])
    } else {
      columns[[name]] <- check_plain(value, name)
    }
  }
  list(columns = columns, groups = groups)
}

# Returns the `columns` to send and the `settings` that the formula amounts to. `given` is the user's own pipeline.
read_formula <- function(formula, data, family, weights, given) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    fail("'formula' must have a response and predictors, as in y ~ a + b + (1 | cluster).")
  }
  env <- environment(formula)
  parts <- split_groupings(formula[[3]])
  groupings <- read_groupings(parts$bars, data, env)
  roles <- given$load[c("adjust", "time", "crossed", "cluster", "event", "exposure", "sampling-weights", "exclude")]
  taken <- c(all.vars(formula[[2]]), groupings$sources, all.vars(weights), parts$in_offsets, unlist(roles))
  candidates <- read_candidates(parts$fixed, data, env, taken)
  response <- read_response(formula[[2]], candidates$offsets, family, data, env, given$load)
  weighting <- read_weights(weights, data, env)

  # The other columns go too, so that the tool can warn of a grouping that the formula ignores.
  named <- intersect(unlist(c(roles[names(roles) != "exclude"], given$terms)), names(data))
  for (name in named) check_plain(evaluate(as.name(name), data, env), name)
  columns <- Filter(is_plain_column, as.list(data)[!duplicated(names(data)) & nzchar(names(data))])
  computed <- c(candidates$columns, groupings$columns, response$columns, weighting$columns)
  columns[names(computed)] <- computed

  load <- c(response$load, groupings$load, weighting$load)
  predictors <- names(candidates$columns)
  if (length(predictors) == 0) fail("The formula has no predictors to select from.")
  if ("." %in% all.vars(parts$fixed)) {
    # Candidates that nobody named are the tool's to set aside, such as a row number.
    in_roles <- c(names(c(groupings$columns, response$columns, weighting$columns)), unlist(roles))
    load$exclude <- union(setdiff(names(columns), c(predictors, in_roles)), given$load$exclude)
    given$load$exclude <- NULL
  } else {
    load$predictors <- predictors
  }
  terms <- Filter(length, list(interactions = lapply(candidates$products, unname), groups = candidates$groups))
  own <- Filter(length, list(load = Filter(length, load), terms = terms))
  list(columns = columns, settings = merge_settings(own, given))
}

read_weights <- function(expression, data, env) {
  value <- tryCatch(eval(expression, data, env), error = function(failure) NA)
  if (is.null(value)) {
    return(list())
  }
  # do.call() passes the numbers themselves.
  name <- if (is.language(expression)) name_of(expression) else "(weights)"
  value <- evaluate(expression, data, env)
  if (!is.numeric(value) || NCOL(value) != 1) fail("'weights' must be numbers, one for each row.")
  list(columns = stats::setNames(list(value), name), load = list(`sampling-weights` = name))
}
