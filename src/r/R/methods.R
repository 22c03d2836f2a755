#' Look at a selection
#'
#' Methods for the result of [knockoff()]. The refit's intervals take no account of the selection.
#'
#' @param x,object The result of [knockoff()].
#' @param effects `"selection"` for a row for each variable at each level, or `"refit"` for the coefficients of the
#'   model on the selected terms.
#' @param row.names,optional,... Not used.
#' @return `as.data.frame()` has the columns of `selection.csv`, and `tidy()` the main ones under broom's names.
#'   `coef()` gives the refit's estimates, named as in [selected_model()]. `summary()` adds the refit to what `print()`
#'   shows. `plot()` draws each variable's adjusted p-value, or its frequency under a rule that has none.
#' @name knockoff_fit
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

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
  structure(list(fit = object, selection = object$selection, coefficients = object$refit), class = "knockoff_summary")
}

#' @export
print.knockoff_summary <- function(x, ...) {
  writeLines(c("Call:", deparse(x$fit$call, nlines = 10), ""))
  print(x$fit)
  if (nrow(x$coefficients) > 0) {
    writeLines(c("", "The refit, whose intervals take no account of the selection:", ""))
    shown <- x$coefficients[names(x$coefficients) != "role"]
    shown$contrast[is.na(shown$contrast)] <- ""
    print(shown, digits = 3, row.names = FALSE)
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
#' @export
tidy.knockoff_fit <- function(x, effects = c("selection", "refit"), ...) {
  if (match.arg(effects) == "refit") {
    return(x$refit)
  }
  columns <- c(
    level = "level", term = "variable", selected = "selected", p.value = "p_value", adj.p.value = "adjusted_p",
    frequency = "frequency", direction = "direction"
  )
  stats::setNames(x$selection[columns], names(columns))
}

#' @rdname knockoff_fit
#' @importFrom stats coef
#' @export
coef.knockoff_fit <- function(object, ...) {
  stats::setNames(object$refit$estimate, as.character(object[["model"]]$terms))
}

#' @rdname knockoff_fit
#' @export
plot.knockoff_fit <- function(x, ...) {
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
