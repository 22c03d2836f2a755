#' The sizes of the effects
#'
#' An estimate and its standard error are those given all candidates. A selected variable also has a corrected estimate
#' and an interval, which allow for its selection and are the ones to quote. The refit's intervals do not allow for it.
#'
#' @param x,object The result of [knockoff()].
#' @param effects `"selection"` for a row for each variable at each level, `"contrasts"` for one for each coefficient of
#'   a selected variable, such as a factor's, or `"refit"` for the coefficients of the model on the selected terms.
#' @param parm The names or places of the coefficients wanted. By default all.
#' @param level,conf.level The intervals' level.
#' @param conf.int Whether to give the intervals.
#' @param exponentiate Whether to give odds, rate or hazard ratios. Standard errors stay on the link's scale.
#' @param ... Not used.
#' @return `tidy()` gives a data frame under broom's names, and `confint()` a matrix whose rows are named as in
#'   `coef()`.
#'   `glance()` describes the whole analysis in one row.
#' @name knockoff_effects
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

sizes <- c(estimate = "estimate", std.error = "se", corrected = "corrected", conf.low = "low", conf.high = "high")

read_sizes <- function(records) lapply(sizes, field, records = records, missing = NA_real_)

# A row for each coefficient of each selected variable.
read_contrasts <- function(result) {
  records <- list()
  for (level in result$levels) {
    for (variable in Filter(function(variable) variable$selected, level$variables)) {
      if (isTRUE(variable$per_unit)) variable["contrast"] <- list(NULL)
      own <- if (length(variable[["contrasts"]]) > 0) variable[["contrasts"]] else list(variable)
      records <- c(records, lapply(own, c, list(of_level = level$name, of_variable = variable$name)))
    }
  }
  text <- c(level = "of_level", variable = "of_variable", term = "name", contrast = "contrast")
  list2DF(c(lapply(text, field, records = records), read_sizes(records)))
}

check_level <- function(level) {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level > 0 && level < 1)) {
    fail("An interval's level must be one number between 0 and 1, such as 0.9.")
  }
}

# The results hold the intervals at 95%, and the tool makes any others.
with_level <- function(table, fit, level, options = NULL) {
  if (level != 0.95 && !all(is.na(table$conf.low))) {
    if (is.null(fit[["stored"]])) fail_earlier()
    table[c("conf.low", "conf.high")] <- with_tool(function(private, run) {
      write_whole(list(memDecompress(fit$stored, "gzip")), private("result.json"))
      run(c("effects", private("."), "--level", format(level, digits = 15, decimal.mark = "."), options))
      lapply(utils::read.csv(private("printed"))[c("low", "high")], as.double)
    })
  }
  table
}

contrasts_at <- function(fit, level) with_level(read_contrasts(fit$result), fit, level)

refit_at <- function(fit, level) with_level(fit$refit, fit, level, "--refit")

selection_at <- function(fit, level) {
  columns <- c(
    level = "level", term = "variable", selected = "selected", p.value = "p_value", adj.p.value = "adjusted_p",
    frequency = "frequency", direction = "direction"
  )
  table <- stats::setNames(fit$selection[columns], names(columns))
  table[names(sizes)] <- read_sizes(unlist(lapply(fit$result$levels, `[[`, "variables"), recursive = FALSE))
  contrasts <- contrasts_at(fit, level)
  places <- match(paste(table$level, table$term), paste(contrasts$level, contrasts$term))
  table[c("conf.low", "conf.high")] <- contrasts[places, c("conf.low", "conf.high")]
  table
}

#' @rdname knockoff_effects
#' @export
tidy.knockoff_fit <- function(x, effects = c("selection", "refit", "contrasts"),
                              conf.int = TRUE, conf.level = 0.95, # nolint: object_name_linter.
                              exponentiate = FALSE, ...) {
  check_unused(...)
  check_level(conf.level)
  table_at <- switch(match.arg(effects), selection = selection_at, refit = refit_at, contrasts = contrasts_at)
  table <- table_at(x, conf.level)
  ratios <- intersect(c("estimate", "corrected", "conf.low", "conf.high"), names(table))
  if (exponentiate) table[ratios] <- lapply(table[ratios], exp)
  table[conf.int | !startsWith(names(table), "conf.")]
}

#' @rdname knockoff_effects
#' @importFrom stats confint
#' @export
confint.knockoff_fit <- function(object, parm, level = 0.95, effects = c("contrasts", "refit"), ...) {
  check_unused(...)
  effects <- match.arg(effects)
  table <- tidy(object, effects, conf.level = level)
  if (effects == "contrasts" && anyNA(table$conf.low)) {
    caution("Some effects have no interval that allows for their selection. The refit's are under effects = \"refit\".")
  }
  names <- names(coef(object))[match(paste(table$level, table$term), paste(object$refit$level, object$refit$term))]
  names[is.na(names)] <- paste0(table$term, "_", table$level)[is.na(names)]
  ends <- paste(format(100 * (1 + c(-level, level)) / 2, trim = TRUE, digits = 3), "%")
  intervals <- matrix(c(table$conf.low, table$conf.high), ncol = 2, dimnames = list(names, ends))
  if (missing(parm)) {
    return(intervals)
  }
  unknown <- setdiff(parm, if (is.character(parm)) names else c(seq_along(names), -seq_along(names)))
  if (length(unknown) > 0) fail("There is no interval for '", unknown[1], "', only for ", toString(names, 200), ".")
  intervals[parm, , drop = FALSE]
}

#' @rdname knockoff_effects
#' @export
glance.knockoff_fit <- function(x, ...) {
  check_unused(...)
  number <- function(record, name) field(list(record), name, NA_real_)
  data <- x$result$data
  data.frame(
    family = field(list(data), "family", "gaussian"), nobs = data$rows, clusters = number(data, "clusters"),
    candidates = nrow(x$selection), selected = sum(x$selection$selected),
    in.doubt = any(field(x$result$levels, "in_doubt", FALSE)),
    sd.cluster = number(x$result$refit, "sd_cluster"), sigma = number(x$result$refit, "sd_residual"),
    icc = number(x$result$refit, "icc")
  )
}
