#' Select the predictors that matter in clustered data
#'
#' Judges each term of a formula at each level of the data, with a bound on false discoveries.
#'
#' @section The formula:
#' * `(1 | g)`, `(1 | school/class)` and `(1 | subject) + (1 | item)` give the groupings. As in lme4, the data tell
#'   nested groupings from crossed ones. `(1 + x | g)` and `(x || g)` add random slopes.
#' * `.` is every column without another role.
#' * `a:b` and `a * b` make a product a candidate, together with its two columns.
#' * `log(x)`, `factor(x)` and the like are computed. The columns of a matrix, such as `poly(x, 2)`, are judged as one.
#' * `Surv(time, event)` or `Surv(start, stop, event)` as the response gives a Cox model, with any `strata()`.
#'   `cluster(id)` and `frailty(id)` are the same as `(1 | id)`.
#' * `cbind(successes, failures)` is a binomial response. With a yes/no response, `strata(set)` gives matched sets.
#' * `offset()` is added to the linear predictor. In a Poisson model, `offset(log(years))` is the exposure.
#'
#' @param formula A model formula in the style of lme4.
#' @param data A data frame. A factor's first level is its reference.
#' @param family `gaussian` (the default), `binomial` or `poisson`, as [glm()] takes them, or `"ordinal"` or `"cox"`.
#' @param weights Sampling weights, looked for in `data` first. They are not the precision weights of [lm()].
#'   As in [glm()], those of a binomial proportion are its trials.
#' @param subset The rows to use, looked for in `data` first.
#' @param ... Any other pipeline key, such as `seed = 2` or `load = list(adjust = "year", missing = "impute")`.
#' @param cluster,id A grouping, as `coxph()` takes it. `cluster = id` is the same as `+ (1 | id)`.
#' @param offset The same as `offset()` in the formula.
#' @param features Further candidates: a matrix, a data frame or a SummarizedExperiment, with the samples in its rows
#'   or its columns. Their names are matched with the row names or a column of `data`; without names, they are taken in
#'   order. `data` may be left out for a SummarizedExperiment, and is then its `colData`.
#' @param transform What is done to the features: `"log"`, `"clr"` or `"rank"`.
#' @param min_prevalence The least share of samples in which a feature must be other than zero.
#' @param pfer The most false selections a level, on average. The default target is a PFER of 1.
#' @param fdr Instead, the false discovery rate.
#' @param out A folder in which to keep the result files.
#' @param threads How many to use. Results do not depend on it.
#' @param progress Whether a long run shows its progress.
#'
#' @return An object of class `knockoff_fit`; see [knockoff_fit] for its methods. Its element `result` is the content
#'   of `result.json`, and `warnings` holds all that was warned of.
#'
#'   Errors have the class `knockoff_error`, with `knockoff_input_error` when the data or settings are wrong and
#'   `knockoff_tool_error` when the program `knockoff` is missing or too old. It is the one that the environment
#'   variable `KNOCKOFF_TOOL` names, or else the one that this package carries, or else the one on the `PATH`.
#'
#' @examples
#' if (nzchar(Sys.which("knockoff"))) {
#'   fit <- knockoff(weight ~ Time + Diet + (1 | Chick), ChickWeight, pfer = 0.05)
#'   as.data.frame(fit)
#' }
#' @export
knockoff <- function(formula, data, family = NULL, weights = NULL, subset = NULL, ...,
                     cluster = NULL, id = NULL, offset = NULL,
                     features = NULL, transform = NULL, min_prevalence = NULL,
                     pfer = NULL, fdr = NULL, out = NULL, threads = NULL, progress = TRUE) {
  if (missing(data) && is_experiment(features)) {
    samples <- of_experiment("colData", features)
    data <- data.frame(samples@listData, row.names = samples@rownames, check.names = FALSE)
  }
  if (missing(data) || !is.data.frame(data)) fail("'data' must be a data frame.")
  if (is.character(formula)) formula <- stats::as.formula(formula, parent.frame())
  given <- Filter(Negate(is.null), list(...))
  check_settings(given)
  if (!is.null(features)) features <- read_features(features, data)
  own <- list(
    select = list(control = list(pfer = pfer, fdr = fdr)),
    load = list(features = list(
      file = if (!is.null(features)) "features.kframe", id = if (isTRUE(features$by_position)) row_names_column,
      transform = transform, `min-prevalence` = min_prevalence
    ))
  )
  given <- merge_settings(without_empty(own), given)
  extra <- list(
    weights = substitute(weights), offset = substitute(offset), cluster = substitute(cluster), cluster = substitute(id)
  )
  model <- read_formula(formula, data, family, extra, given)
  rows <- chosen_rows(eval(substitute(subset), lapply(unclass(data), computable), model$env), data)
  row_names <- if (has_row_names(data)) rownames(data)

  fit <- tryCatch(
    run_pipeline(model, features, rows, out, threads, progress),
    knockoff_error = function(failure) {
      fail(localise(conditionMessage(failure), rows, row_names), class = class(failure)[1])
    }
  )
  fit$call <- match.call()
  fit$formula <- formula
  if (!is.null(fit$linear)) {
    fit$linear$names <- attr(data, "row.names")[rows[fit$linear$data$row]]
    fit$linear$recipes <- model$recipes[as_utf8(as.character(names(model$recipes))) %in% fit$linear$inputs]
  }
  fit$warnings <- localise(as.character(fit$result$warnings), rows, row_names)
  for (warning in fit$warnings) caution(warning)
  fit
}

# The positions of the rows that `subset` keeps.
chosen_rows <- function(subset, data) {
  all <- seq_len(nrow(data))
  if (is.null(subset)) {
    return(all)
  }
  if (is.logical(subset) && length(subset) != nrow(data)) {
    fail("'subset' has ", length(subset), " values, and the data frame has ", nrow(data), " rows.")
  }
  if (is.character(subset)) subset <- match(subset, rownames(data))
  rows <- if (is.logical(subset)) which(subset) else all[subset]
  if (anyNA(rows)) fail("'subset' names rows that the data frame does not have.")
  if (length(rows) == 0) fail("'subset' keeps no rows.")
  rows
}

run_pipeline <- function(model, features, rows, out, threads, progress) {
  with_tool(progress = progress, function(private, run) {
    folder <- if (is.null(out)) private("results") else path.expand(out)
    if (!is.null(features)) {
      write_features(features, rows, private("features.kframe"))
      model$settings$load$features$file <- private("features.kframe")
      model$columns[[row_names_column]] <- features$ids
      if (!is.null(features$ids) && is.null(model$settings$load$predictors)) {
        model$settings$load$exclude <- c(model$settings$load$exclude, row_names_column)
      }
    }
    write_frame(model$columns, rows, private("data.kframe"))
    write_pipeline(model$settings, private("call.yaml"))
    options <- c("--frame", private("data.kframe"), "--out", folder, if (!is.null(threads)) c("--threads", threads))
    run(c("run", private("call.yaml"), options))
    read_fit(folder, private)
  })
}
