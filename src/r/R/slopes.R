# The left of lme4's bars as the pipeline's `slopes`.

# The `terms` of one bar, the products among them, and whether it has an `intercept`.
read_bar <- function(bar) {
  if (!head_of(bar) %in% c("|", "||")) {
    return(list(terms = list(), intercept = TRUE))
  }
  layout <- stats::terms(stats::as.formula(call("~", bar[[2]])))
  labels <- attr(layout, "term.labels")
  for (product in labels[attr(layout, "order") > 1]) {
    caution("In (", name_of(bar), "), the product ", product, " gets no random slope. Robust variances allow for one.")
  }
  list(terms = lapply(labels[attr(layout, "order") == 1], str2lang), intercept = attr(layout, "intercept") == 1)
}

# Whether one bar holds a grouping's intercept and all its slopes, which are then correlated.
is_joint <- function(bars, parts) {
  sloped <- lengths(lapply(parts, `[[`, "terms")) > 0
  sum(sloped) == 1 && head_of(bars[sloped][[1]]) == "|" && parts[sloped][[1]]$intercept
}

# `bars` are named by their groupings' columns. A slope needs a mean, so one whose column is not `in_model` is returned
# among the `columns`, to be adjusted for.
read_slopes <- function(bars, data, env, in_model) {
  found <- no_columns
  for (grouping in unique(names(bars))) {
    own <- bars[names(bars) == grouping]
    parts <- lapply(own, read_bar)
    slopes <- spread_matrices(unique(do.call(c, unname(lapply(parts, `[[`, "terms")))), data, env, NULL)
    names <- names(slopes$columns)
    if (length(names) == 0) next
    if (!any(vapply(parts, `[[`, TRUE, "intercept"))) caution("'", grouping, "' gets a random intercept too.")
    for (name in setdiff(names, c(in_model, names(found$columns)))) {
      caution("'", name, "' has a random slope and is no predictor, so it is adjusted for.")
      found$columns[[name]] <- slopes$columns[[name]]
      found$recipes[[name]] <- slopes$recipes[[name]]
    }
    apart <- list(columns = I(names), correlated = FALSE)
    found$load$slopes[[grouping]] <- if (is_joint(own, parts)) I(names) else apart
  }
  found
}
