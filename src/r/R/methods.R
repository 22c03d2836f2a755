#' Look at a selection
#'
#' Methods for the result of [knockoff()]. See [knockoff_effects] for the effects to quote, and
#' [predict.knockoff_fit()].
#'
#' @param x,object The result of [knockoff()].
#' @param robust Whether to give the sandwich in place of the model's covariance.
#' @param row.names,optional,... Not used.
#' @return `as.data.frame()` has the columns of `selection.csv`. `coef()` and `vcov()` are the refit's, named as in
#'   [selected_model()], and take no account of the selection. `summary()` adds the refit and its variance components to
#'   what `print()` shows. `plot()` draws each variable's adjusted p-value, or its frequency under a rule that has none.
#' @name knockoff_fit
NULL

# The tool's tables stay as they are, and its sentences are wrapped.
show_lines <- function(lines) {
  for (line in lines) writeLines(if (grepl("  ", line, fixed = TRUE)) line else strwrap(line, exdent = 2))
}

#' @rdname knockoff_fit
#' @export
print.knockoff_fit <- function(x, ...) {
  show_lines(c(x$text, if (length(x$warnings) > 0) c("", paste("Warning:", x$warnings))))
  invisible(x)
}

#' @rdname knockoff_fit
#' @export
summary.knockoff_fit <- function(object, ...) {
  check_unused(...)
  parts <- list(
    fit = object, selection = object$selection, coefficients = object$refit, variances = variances(object$result$refit)
  )
  structure(parts, class = "knockoff_summary")
}

# A row for each random effect, with its correlations with those before it, and one for the residuals.
variances <- function(refit) {
  records <- list()
  for (grouping in refit$groupings) {
    slopes <- lapply(grouping$slopes, function(slope) {
      c(slope, group = grouping$name, shown = toString(sprintf("%.2f", unlist(slope$correlations))))
    })
    records <- c(records, list(list(group = grouping$name, name = "(Intercept)", sd = grouping$sd)), slopes)
  }
  if (!is.null(refit$sd_residual)) records <- c(records, list(list(group = "Residual", sd = refit$sd_residual)))
  sd <- field(records, "sd", NA_real_)
  data.frame(
    group = field(records, "group"), term = field(records, "name", ""), variance = sd^2, sd = sd,
    correlations = field(records, "shown", "")
  )
}

#' @export
print.knockoff_summary <- function(x, ...) {
  writeLines(c("Call:", deparse(x$fit$call, nlines = 10), ""))
  print(x$fit)
  if (nrow(x$coefficients) > 0) {
    heading <- "The refit, which is the model to predict with. Its intervals take no account of the selection:"
    writeLines(c("", heading, ""))
    shown <- x$coefficients[names(x$coefficients) != "role"]
    shown$contrast[is.na(shown$contrast)] <- ""
    print(shown, digits = 3, row.names = FALSE)
    show_lines(c("", x$fit[["linear"]]$centring))
  }
  if (NROW(x$variances) > 0) {
    writeLines(c("", "Variance components:", ""))
    print(Filter(function(column) any(nzchar(column)), x$variances), digits = 3, row.names = FALSE)
  }
  show_lines(c("", unlist(x$fit$result$refit$notes)))
  invisible(x)
}

#' @rdname knockoff_fit
#' @export
as.data.frame.knockoff_fit <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  x$selection
}

#' @rdname knockoff_fit
#' @importFrom stats coef
#' @export
coef.knockoff_fit <- function(object, ...) {
  check_unused(...)
  stats::setNames(object$refit$estimate, as.character(object[["model"]]$terms))
}

#' @rdname knockoff_fit
#' @importFrom stats vcov
#' @export
vcov.knockoff_fit <- function(object, robust = FALSE, ...) {
  check_unused(...)
  names <- names(coef(object))
  matrix(linear_of(object)[[if (robust) "robust" else "covariance"]], length(names), dimnames = list(names, names))
}

#' @rdname knockoff_fit
#' @importFrom stats nobs
#' @export
nobs.knockoff_fit <- function(object, ...) object$result$data$rows

#' @rdname knockoff_fit
#' @export
plot.knockoff_fit <- function(x, ...) {
  check_unused(...)
  levels <- Filter(function(level) length(level$variables) > 0, x$result$levels)
  if (length(levels) == 0) fail("No variable was up for selection, so there is nothing to plot.")
  before <- graphics::par(no.readonly = TRUE)
  on.exit(graphics::par(before))
  graphics::layout(matrix(seq_along(levels), nrow = 1))
  for (level in levels) plot_level(x$selection[x$selection$level == level$name, ], level)
  invisible(x)
}

# The strongest variables come first. Firm selections are black, tentative ones grey, and the rest open.
plot_level <- function(rows, level, most = 30) {
  by_p <- !all(is.na(rows$adjusted_p))
  rows$value <- if (by_p) pmax(rows$adjusted_p, 1e-10) else rows$frequency
  ranks <- order(if (by_p) rows$value else -rows$value)
  title <- if (nrow(rows) > most) paste0(level$name, " (first ", most, " of ", nrow(rows), ")") else level$name
  rows <- rows[rev(utils::head(ranks, most)), ]
  line <- if (by_p) level$control$target else level$threshold
  tentative <- by_p & rows$value > 0.05
  graphics::dotchart(
    rows$value, rows$variable,
    pch = 21, bg = ifelse(rows$selected, ifelse(tentative, "grey60", "black"), "white"), main = title,
    log = if (by_p) "x" else "", xlim = if (by_p) range(rows$value, line, na.rm = TRUE) else c(0, 1),
    xlab = if (by_p) "Adjusted p-value" else "Selection frequency"
  )
  graphics::abline(v = line, lty = 2)
}
