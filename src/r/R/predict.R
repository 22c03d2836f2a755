#' Predict from the refit
#'
#' The refit is the model on the selected terms. A cluster that the analysed data held keeps its means and its random
#' effects. A new one gets the means of its own rows in `newdata`, and no random effect.
#'
#' @param object The result of [knockoff()].
#' @param newdata A data frame with the model's predictors and groupings. By default, the rows that were analysed.
#' @param type The scale. For a Cox model and for matched sets, `"response"` is the risk relative to an average row.
#' @param re.form `NA` or `~0` leaves the random effects out, as in lme4.
#' @param allow.new.levels `FALSE` is refused, since new clusters are always allowed.
#' @param features Those of `newdata`, as [knockoff()] takes them.
#' @param ... Not used.
#' @return A number for each row, and `NA` where a value that it needs is missing. An ordinal response has a column for
#'   the chance of each category. `fitted()` is on the scale of the response, with the random effects.
#' @importFrom stats predict
#' @export
predict.knockoff_fit <- function(object, newdata = NULL, type = c("link", "response"),
                                 re.form = NULL, allow.new.levels = TRUE, # nolint: object_name_linter.
                                 features = NULL, ...) {
  check_unused(...)
  linear <- linear_of(object)
  if (!isTRUE(allow.new.levels)) caution("'allow.new.levels' is not used here: new clusters are always allowed.")
  is_fixed <- identical(re.form, NA) || (inherits(re.form, "formula") && identical(re.form[[length(re.form)]], 0))
  if (!is_fixed && !is.null(re.form)) fail("'re.form' must be NULL, for all random effects, or NA, for none.")
  parts <- if (is.null(newdata)) linear$data else predict_new(object, newdata, features)
  link <- parts$fixed + if (is_fixed) 0 else parts$random
  names(link) <- if (is.null(newdata)) linear$names else rownames(newdata)
  if (match.arg(type) == "link") link else as_response_scale(object, link)
}

linear_of <- function(fit) {
  if (is.null(fit[["model"]])) fail("No model was refitted. ", paste(fit$result$refit$notes, collapse = " "))
  if (is.null(fit[["linear"]])) fail_earlier()
  fit$linear
}

predict_new <- function(fit, newdata, features) {
  if (!is.data.frame(newdata)) fail("'newdata' must be a data frame.")
  if (nrow(newdata) == 0) {
    return(list(fixed = double(), random = double()))
  }
  recipes <- fit$linear$recipes
  env <- environment(check_formula(fit$formula))
  columns <- lapply(stats::setNames(nm = fit$linear$inputs), function(name) {
    place <- match(name, as_utf8(as.character(names(recipes))))
    recipe <- if (is.na(place)) as.name(as_native(name)) else recipes[[place]]
    # The tool says best why it needs a column that is not there.
    if (!is.name(recipe) || name_of(recipe) %in% names(newdata)) check_plain(evaluate(recipe, newdata, env), name)
  })
  columns <- c(Filter(Negate(is.null), columns), `(row)` = list(seq_len(nrow(newdata))))
  if (!is.null(features)) {
    features <- read_features(features, newdata)
    others <- Filter(is_plain_column, as.list(newdata)[setdiff(names(newdata), names(columns))])
    columns <- c(columns, others)
    columns[[row_names_column]] <- features$ids
  }
  with_tool(function(private, run) {
    if (!is.null(features)) write_features(features, seq_len(nrow(newdata)), private("features.kframe"))
    joined <- if (!is.null(features)) c("--features", private("features.kframe"))
    write_whole(list(fit$linear$predictor), private("predictor.json"))
    write_frame(columns, seq_len(nrow(newdata)), private("new.kframe"), "newdata")
    run(c("predict", private("."), private("new.kframe"), "--frame", private("predicted.kframe"), joined))
    lapply(read_frame(private("predicted.kframe"))$data, function(values) replace(values, is.nan(values), NA))
  })
}

as_response_scale <- function(fit, link) {
  family <- fit$result$data$family
  if (family == "ordinal") {
    exceeding <- stats::plogis(outer(link, c(Inf, fit$linear$thresholds, -Inf), "+"))
    chances <- exceeding[, -ncol(exceeding), drop = FALSE] - exceeding[, -1, drop = FALSE]
    return(structure(chances, dimnames = list(names(link), fit$linear$categories)))
  }
  if (fit$linear$relative || family == "poisson") exp(link) else if (family == "binomial") stats::plogis(link) else link
}

#' @rdname predict.knockoff_fit
#' @importFrom stats fitted
#' @export
fitted.knockoff_fit <- function(object, ...) {
  check_unused(...)
  predict(object, type = "response")
}

#' Residuals of the refit
#'
#' @param object The result of [knockoff()], with the family gaussian, binomial or poisson.
#' @param type As in [residuals.glm()]. In a linear model all are the response less its fitted value.
#' @param ... Not used.
#' @return A number for each row analysed.
#' @importFrom stats residuals
#' @export
residuals.knockoff_fit <- function(object, type = c("deviance", "pearson", "response"), ...) {
  check_unused(...)
  linear <- linear_of(object)
  if (linear$relative || object$result$data$family == "ordinal") {
    fail("This model has no fitted value to take from the response. Fit selected_model(fit) for its own residuals.")
  }
  family <- get(object$result$data$family, asNamespace("stats"))()
  trials <- if (is.null(linear$data$trials)) rep(1, linear$rows) else linear$data$trials
  observed <- linear$data$observed / trials
  mean <- fitted(object)
  switch(match.arg(type),
    deviance = sign(observed - mean) * sqrt(pmax(family$dev.resids(observed, mean, trials), 0)),
    pearson = (observed - mean) * sqrt(trials / family$variance(mean)),
    response = observed - mean
  )
}
