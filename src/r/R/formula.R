# A formula as the pipeline's `load` and `terms`, with the columns that it computes.

grouping_heads <- c("|", "||", "cluster", "frailty", "frailty.gamma", "frailty.gaussian", "frailty.t")

# Takes the groupings out of a right-hand side. The rest is `fixed`, whose offsets and strata use the columns `aside`.
split_groupings <- function(expression) {
  split <- list(fixed = 1, bars = list(), aside = character())
  for (part in summands(expression)) {
    bare <- part$term
    while (head_of(bare) == "(") bare <- bare[[2]]
    if (part$sign == "+" && head_of(bare) %in% grouping_heads) {
      split$bars <- c(split$bars, bare)
    } else {
      split$fixed <- call(part$sign, split$fixed, part$term)
    }
    if (head_of(bare) %in% c("offset", "strata")) split$aside <- c(split$aside, all.vars(bare))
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
  is_strata <- vapply(variables, head_of, "") == "strata"
  members <- lapply(seq_along(attr(layout, "order")), function(term) which(attr(layout, "factors")[, term] > 0))
  pairs <- members[lengths(members) == 2]
  used <- variables[sort(union(setdiff(unlist(members), which(is_strata)), unlist(pairs)))]
  check_terms(used, attr(layout, "term.labels")[lengths(members) > 2])
  products <- lapply(pairs, function(pair) vapply(variables[pair], name_of, ""))
  c(
    spread_matrices(used, data, env, unlist(products)),
    list(products = products, offsets = variables[attr(layout, "offset")], strata = variables[is_strata])
  )
}

check_terms <- function(variables, higher) {
  if (length(higher) > 0) fail("'", higher[1], "' is a product of more than two columns, which cannot be a candidate.")
  for (variable in variables) {
    if (head_of(variable) %in% c(grouping_heads, "tt", "s")) {
      fail(
        "'", name_of(variable), "' cannot be a candidate. Add a grouping as + (1 | g), a column to adjust for as ",
        "load = list(adjust = \"x\"), and a curve as terms = list(curves = \"x\")."
      )
    }
  }
}

# A matrix, such as poly(x, 2), becomes a group of columns that are judged as one. New data get the same basis.
spread_matrices <- function(variables, data, env, in_products) {
  found <- list(columns = list(), recipes = list(), groups = list())
  for (variable in variables) {
    name <- name_of(variable)
    value <- evaluate(variable, data, env)
    recipe <- if (is.call(variable)) stats::makepredictcall(value, variable) else variable
    if (is.matrix(value) && is.numeric(value) && ncol(value) > 1) {
      if (name %in% in_products) fail("'", name, "' has several columns, so it cannot be part of a product.")
      places <- seq_len(ncol(value))
      names <- found$groups[[name]] <- paste0(name, places)
      found$columns[names] <- lapply(places, function(place) unclass(value)[, place])
      found$recipes[names] <- lapply(places, function(place) bquote(unclass(.(recipe))[, .(place)]))
    } else {
      found$columns[[name]] <- check_plain(value, name)
      if (is.call(recipe)) found$recipes[[name]] <- recipe
    }
  }
  found
}

# Returns the formula, in a place where survival's functions can be found even if that package is not attached.
check_formula <- function(formula) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    fail("'formula' must have a response and predictors, as in y ~ a + b + (1 | cluster).")
  }
  if (head_of(formula[[2]]) == "~") fail("The formula has a second ~. Instrumental variables cannot be analysed.")
  right <- formula[[3]]
  if (head_of(right) == "|") {
    units <- vapply(summands(right[[3]]), function(part) gsub("^", ":", name_of(part$term), fixed = TRUE), "")
    fail(
      "A grouping goes in brackets, as in lme4. Write ", name_of(formula[[2]]), " ~ ", name_of(right[[2]]),
      paste0(" + (1 | ", units, ")", collapse = ""), ". The level 'within' then has the estimates with fixed effects."
    )
  }
  lacking <- Filter(
    function(name) !exists(name, environment(formula), mode = "function"),
    intersect(c("Surv", "strata"), setdiff(all.names(formula), all.vars(formula)))
  )
  if (length(lacking) > 0) {
    environment(formula) <- list2env(mget(lacking, asNamespace("survival")), parent = environment(formula))
  }
  formula
}

# Returns the `columns` to send, their `recipes`, and the `settings` that the formula amounts to. `extra` has the
# expressions that were given as `weights`, `offset` and `cluster`, and `given` is the user's own pipeline.
read_formula <- function(formula, data, family, extra, given) {
  formula <- check_formula(formula)
  env <- environment(formula)
  extra <- Filter(function(expression) is_given(expression, data, env), extra)
  parts <- split_groupings(formula[[3]])
  bars <- c(parts$bars, lapply(unname(extra[names(extra) == "cluster"]), function(ids) call("cluster", ids)))
  roles <- given$load[role_keys]
  taken <- c(
    all.vars(formula[[2]]), parts$aside, unlist(lapply(c(lapply(bars, grouping_of), extra), all.vars)), unlist(roles)
  )
  candidates <- read_candidates(parts$fixed, data, env, taken)
  response <- read_response(formula[[2]], candidates, family, extra, data, env, given$load)
  in_strata <- intersect(names(candidates$columns), vapply(candidates$strata, name_of, ""))
  predictors <- setdiff(names(candidates$columns), in_strata)
  if (length(predictors) == 0 && is.null(given$load$features)) fail("The formula has no predictors to select from.")
  in_model <- c(predictors, unlist(roles[c("adjust", "time")]))
  groupings <- read_groupings(c(response$bars, bars), data, env, c(in_model, names(response$columns)))
  slopes <- read_slopes(groupings$bars, data, env, in_model)

  # The other columns go too, so that the tool can warn of a grouping that the formula ignores.
  named <- intersect(unlist(c(roles[names(roles) != "exclude"], given$terms)), names(data))
  for (name in named) check_plain(evaluate(as.name(name), data, env), name)
  columns <- Filter(is_plain_column, as.list(unclass(data))[!duplicated(names(data)) & nzchar(names(data))])
  computed <- c(slopes$columns, candidates$columns, groupings$columns, response$columns)
  columns[names(computed)] <- computed

  load <- c(response$load, groupings$load, slopes$load)
  if (length(c(in_strata, slopes$columns)) > 0) {
    load$adjust <- c(given$load$adjust, in_strata, names(slopes$columns))
    given$load$adjust <- NULL
  }
  if ("." %in% all.vars(parts$fixed) || length(predictors) == 0) {
    # Candidates that nobody named are the tool's to set aside, such as a row number.
    load$exclude <- union(setdiff(names(columns), c(names(computed), unlist(roles))), given$load$exclude)
    given$load$exclude <- NULL
  } else {
    load$predictors <- predictors
  }
  terms <- Filter(length, list(interactions = lapply(candidates$products, unname), groups = candidates$groups))
  own <- Filter(length, list(load = Filter(length, load), terms = terms))
  recipes <- c(slopes$recipes, candidates$recipes, groupings$recipes, response$recipes)
  list(columns = columns, recipes = recipes, env = env, settings = merge_settings(own, given))
}

role_keys <- c(
  "adjust", "time", "crossed", "cluster", "event", "start", "strata", "trials", "exposure", "offset",
  "sampling-weights", "exclude"
)

# An argument that is NULL, itself or by way of a variable, was not given.
is_given <- function(expression, data, env) {
  !is.null(tryCatch(eval(expression, data, env), error = function(failure) NA))
}
