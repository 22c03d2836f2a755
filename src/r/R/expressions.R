# The parts of a formula, and their values in a data frame.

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

# The parts of a sum, each with its sign. A loop, since a formula may have thousands.
summands <- function(expression) {
  parts <- list()
  while (head_of(expression) %in% c("+", "-") && length(expression) == 3) {
    parts <- c(list(list(sign = head_of(expression), term = expression[[3]])), parts)
    expression <- expression[[2]]
  }
  c(list(list(sign = "+", term = expression)), parts)
}

# A column on which arithmetic is right: SPSS's codes for missing values are NA, and 64-bit integers are doubles.
computable <- function(x) {
  if (inherits(x, "integer64")) {
    numbers <- from_integer64(x)
    return(if (is.double(numbers)) numbers else x)
  }
  if (inherits(x, "haven_labelled_spss")) {
    values <- unclass(x)
    range <- attr(x, "na_range")
    values[values %in% attr(x, "na_values")] <- NA
    values[which(values >= range[1] & values <= range[2])] <- NA
    x <- structure(values, class = class(x))
  }
  x
}

# The value of an expression for each row, from the data or else from where the formula was written.
evaluate <- function(expression, data, env) {
  name <- name_of(expression)
  used <- intersect(all.vars(expression), names(data))
  repeated <- intersect(used, names(data)[duplicated(names(data))])
  if (length(repeated) > 0) fail("The data frame has several columns named '", repeated[1], "'. Rename them.")
  if (is.name(expression) && !name %in% names(data) && !is.atomic(get0(name, env, ifnotfound = list()))) {
    distances <- utils::adist(name, names(data), ignore.case = TRUE)
    near <- names(data)[distances == min(distances, nchar(name) %/% 3)]
    fail("There is no column '", name, "' in the data frame.", sprintf(" Did you mean '%s'?", utils::head(near, 1)))
  }
  # Only [[ gives the columns of plm's frames the index that lag() and diff() go by.
  columns <- as.list(unclass(data))
  columns[used] <- lapply(used, function(column) computable(data[[column]]))
  compute <- function(part) {
    tryCatch(
      eval(part, columns, env),
      error = function(failure) fail("'", name, "' cannot be computed: ", conditionMessage(failure))
    )
  }
  value <- compute(expression)
  if (NROW(value) != nrow(data)) {
    fail("'", name, "' has ", NROW(value), " values, and the data frame has ", nrow(data), " rows.")
  }
  if ("lag" %in% all.names(expression)) check_lags(expression, compute)
  if (inherits(value, "pseries")) {
    kept <- setdiff(class(value), c("pseries", "numeric", "integer", "logical"))
    value <- structure(value, index = NULL, class = kept)
  }
  value
}

# Base R's lag() only relabels a series, and leaves each value in its row.
check_lags <- function(expression, compute) {
  if (head_of(expression) == "lag" && !is.null(attr(compute(expression), "tsp"))) {
    fail(
      "'", name_of(expression), "' shifts nothing here. Make the lag a column first, within each cluster, ",
      "or pass a pdata.frame of the package plm."
    )
  }
  for (part in Filter(is.call, as.list(expression)[-1])) check_lags(part, compute)
}

check_plain <- function(value, name) {
  if (!is_plain_column(value)) {
    fail("'", name, "' is of class ", class(value)[1], ". Make it one column of numbers, text, factor levels or dates.")
  }
  value
}

# What some part of a formula adds to a call of the tool: `columns`, keys of `load`, and as `recipes` the expressions
# that give those columns in new data.
add_column <- function(part, key, expression, data, env, name = name_of(expression)) {
  part$columns[[name]] <- check_plain(evaluate(expression, data, env), name)
  part$recipes[[name]] <- expression
  part$load[[key]] <- c(part$load[[key]], name)
  part
}

no_columns <- list(columns = list(), recipes = list(), load = list())
