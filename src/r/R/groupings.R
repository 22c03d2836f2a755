# lme4's random terms as the pipeline's `cluster` and `crossed`. As in lme4, the data tell nested from crossed.

# The groupings that the right of a bar stands for, each as its variables: a/b is a, and a with b.
expand_grouping <- function(expression) {
  head <- head_of(expression)
  if (head == "(") {
    return(expand_grouping(expression[[2]]))
  }
  if (!head %in% c("/", ":")) {
    return(list(list(expression)))
  }
  outer <- expand_grouping(expression[[2]])
  inner <- lapply(expand_grouping(expression[[3]]), function(variables) c(outer[[length(outer)]], variables))
  if (head == "/") c(outer, inner) else inner
}

# Numbers the combinations of values from 1; NA where any is missing.
unit_codes <- function(values) {
  codes <- lapply(values, function(x) {
    sent <- encode_column(x, "", seq_along(x))$values
    match(sent, unique(sent[!is.na(sent)]))
  })
  Reduce(function(outer, inner) {
    pairs <- (outer - 1) * as.double(max(inner, 0, na.rm = TRUE)) + inner
    match(pairs, unique(pairs[!is.na(pairs)]))
  }, codes)
}

is_nested_in <- function(inner, outer) {
  known <- !is.na(inner) & !is.na(outer)
  all(outer[known] == outer[known][match(inner[known], inner[known])])
}

# The longest series of groupings in which each holds the next. Of several, the one that was written first.
longest_chain <- function(units) {
  related <- function(a, b) is_nested_in(units[[a]], units[[b]]) || is_nested_in(units[[b]], units[[a]])
  chains <- lapply(seq_along(units), function(start) {
    Reduce(
      function(chain, other) if (all(vapply(chain, related, TRUE, other))) c(chain, other) else chain,
      setdiff(seq_along(units), start), start
    )
  })
  chain <- chains[[which.max(lengths(chains))]]
  chain[order(vapply(units[chain], function(codes) max(codes, 0, na.rm = TRUE), 0))]
}

read_groupings <- function(bars, data, env) {
  if (length(bars) == 0) {
    return(list())
  }
  for (bar in Filter(function(bar) length(bar) == 3 && length(all.vars(bar[[2]])) > 0, bars)) {
    caution(
      "(", name_of(bar), ") is taken as (1 | ", name_of(bar[[3]]), "). No random slope is fitted; ",
      "the robust variances of the default method allow for one."
    )
  }
  groupings <- unlist(lapply(bars, function(bar) expand_grouping(bar[[length(bar)]])), recursive = FALSE)
  variables <- unique(unlist(groupings))
  names(variables) <- vapply(variables, name_of, "")
  values <- Map(check_plain, lapply(variables, evaluate, data, env), names(variables))
  groupings <- lapply(groupings, function(grouping) vapply(grouping, name_of, ""))
  groupings <- groupings[!duplicated(lapply(groupings, sort))]
  units <- lapply(groupings, function(grouping) unit_codes(values[grouping]))
  chain <- longest_chain(units)

  columns <- list()
  outside <- character()
  for (index in c(chain, setdiff(seq_along(units), chain))) {
    # An inner id counts only inside its outer one, so a with b needs no column of its own after a.
    own <- if (index %in% chain) setdiff(groupings[[index]], outside) else groupings[[index]]
    outside <- union(outside, groupings[[index]])
    if (length(own) == 1 && !own %in% names(columns)) {
      columns[[own]] <- values[[own]]
    } else {
      columns[[paste(groupings[[index]], collapse = ":")]] <- name_units(units[[index]], values[groupings[[index]]])
    }
  }
  load <- list(cluster = names(columns)[seq_along(chain)], crossed = names(columns)[-seq_along(chain)])
  list(columns = columns, load = load, sources = unlist(lapply(variables, all.vars)))
}

name_units <- function(codes, values) {
  first <- match(seq_len(max(codes, 0, na.rm = TRUE)), codes)
  labels <- do.call(paste, c(unname(lapply(values, function(x) as.character(x[first]))), sep = ":"))
  factor(codes, seq_along(first), make.unique(labels))
}
