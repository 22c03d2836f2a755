# The groupings of lme4's random terms as the pipeline's `cluster` and `crossed`. The data tell which are nested.

# The right of a bar, or the first argument of cluster() or frailty().
grouping_of <- function(bar) if (head_of(bar) %in% c("|", "||")) bar[[3]] else bar[[2]]

# The groupings that the right of a bar stands for, each as its variables: a/b is a, and a with b.
expand_grouping <- function(expression) {
  head <- head_of(expression)
  if (head == "(") {
    return(expand_grouping(expression[[2]]))
  }
  if (head %in% c("+", "-", "*", "^")) {
    fail(
      "'", name_of(expression), "' is no grouping. Write (1 | a) + (1 | b) for two groupings, (1 | a/b) for one ",
      "inside the other, and (1 | a:b) for their combinations."
    )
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

# Also returns the `bars`, each under the name of every column that it groups by. `taken` names the columns with a role.
read_groupings <- function(bars, data, env, taken) {
  if (length(bars) == 0) {
    return(list())
  }
  by_bar <- lapply(bars, function(bar) expand_grouping(grouping_of(bar)))
  written <- unlist(by_bar, recursive = FALSE)
  variables <- unique(unlist(written))
  names(variables) <- vapply(variables, name_of, "")
  values <- Map(check_plain, lapply(variables, evaluate, data, env), names(variables))
  written <- lapply(written, function(grouping) vapply(grouping, name_of, ""))
  sorted <- lapply(written, sort)
  groupings <- written[!duplicated(sorted)]
  units <- lapply(groupings, function(grouping) unit_codes(values[grouping]))
  chain <- longest_chain(units)

  found <- no_columns
  outside <- character()
  order <- c(chain, setdiff(seq_along(units), chain))
  for (index in order) {
    # An inner id counts only inside its outer one, so a with b needs no column of its own after a, unless b has
    # another role.
    members <- groupings[[index]]
    own <- if (index %in% chain) setdiff(members, outside) else members
    outside <- union(outside, members)
    if (length(members) == 1 || (length(own) == 1 && !own %in% c(names(found$columns), taken))) {
      name <- if (length(members) == 1) members else own
      found$columns[[name]] <- values[[name]]
      found$recipes[[name]] <- variables[[name]]
    } else {
      name <- paste(members, collapse = ":")
      found$columns[[name]] <- name_units(units[[index]], values[members])
      found$recipes[[name]] <- as.call(c(quote(interaction), unname(variables[members]), sep = ":", drop = TRUE))
    }
  }
  names <- names(found$columns)
  found$load <- list(cluster = names[seq_along(chain)], crossed = names[-seq_along(chain)])
  found$bars <- stats::setNames(rep(bars, lengths(by_bar)), names[match(match(sorted, unique(sorted)), order)])
  found
}

name_units <- function(codes, values) {
  first <- match(seq_len(max(codes, 0, na.rm = TRUE)), codes)
  labels <- do.call(paste, c(unname(lapply(values, function(x) as.character(x[first]))), sep = ":"))
  factor(codes, seq_along(first), make.unique(labels))
}
