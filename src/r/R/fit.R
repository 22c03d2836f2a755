# Gathers what a run wrote, so that its files can go.

read_text <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  Encoding(text) <- "UTF-8"
  text
}

# One field of each record. `missing` stands in for null, and sets the type.
field <- function(records, name, missing = NA_character_) {
  vapply(records, function(record) if (is.null(record[[name]])) missing else record[[name]], missing)
}

read_selection <- function(path, result) {
  selection <- utils::read.csv(path, colClasses = "character", na.strings = "", encoding = "UTF-8")
  selection[] <- lapply(selection, function(cells) {
    if (all(is.na(cells))) as.double(cells) else utils::type.convert(cells, as.is = TRUE)
  })
  by_level <- lapply(result$levels, `[[`, "variables")
  variables <- unlist(by_level, recursive = FALSE)
  # The CSV file guards text against spreadsheets; the JSON file has it unchanged.
  selection$level <- rep(field(result$levels, "name"), lengths(by_level))
  selection$variable <- field(variables, "name")
  for (name in c("direction", "contrast")) selection[[name]] <- field(variables, name)
  for (name in c("selected", "borderline")) selection[[name]] <- field(variables, name, NA)
  counted <- vapply(selection, is.integer, TRUE)
  selection[counted] <- lapply(selection[counted], as.double)
  selection
}

read_refit <- function(terms) {
  text <- c(term = "name", level = "level", role = "role", contrast = "contrast")
  numbers <- c(estimate = "estimate", std.error = "se", robust.se = "robust_se", conf.low = "low", conf.high = "high")
  list2DF(c(lapply(text, field, records = terms), lapply(numbers, field, records = terms, missing = NA_real_)))
}

# The linear predictor of each row analysed, and what it takes to work out that of others.
read_linear <- function(folder, path) {
  linear <- read_frame(path)
  numbers <- c("thresholds", "covariance", "robust")
  linear[numbers] <- lapply(linear[numbers], as.double)
  linear[c("inputs", "categories")] <- lapply(linear[c("inputs", "categories")], as.character)
  file <- file.path(folder, "predictor.json")
  c(linear, if (file.exists(file)) list(predictor = readBin(file, "raw", file.size(file))))
}

# `private` gives the paths of the files that only this package reads.
read_fit <- function(folder, private) {
  stored <- read_text(file.path(folder, "result.json"))
  result <- jsonlite::parse_json(stored)
  fit <- list(
    selection = read_selection(file.path(folder, "selection.csv"), result),
    refit = read_refit(result$refit$terms),
    model = if (file.exists(private("refit.kframe"))) read_frame(private("refit.kframe")),
    linear = if (file.exists(private("fitted.kframe"))) read_linear(folder, private("fitted.kframe")),
    result = result,
    stored = memCompress(charToRaw(stored), "gzip"),
    report = read_text(file.path(folder, "report.html")),
    text = strsplit(read_text(private("printed")), "\r?\n")[[1]]
  )
  structure(fit, class = "knockoff_fit")
}

#' The selected model, for lme4
#'
#' The model that knockoff refitted, as a formula and the data that go with it. Its tests and intervals take no
#' account of the selection.
#'
#' @param fit The result of [knockoff()].
#' @return A list of `formula` and `data`. The data are the rows analysed, and hold each selected variable as the part
#'   of it that its level selected: `x_within` is the deviation from the cluster's mean, and `x_between` that mean.
#'   Sampling weights, if any, are the column that the element `weights` names.
#' @examples
#' if (nzchar(Sys.which("knockoff")) && requireNamespace("lme4", quietly = TRUE)) {
#'   model <- selected_model(knockoff(weight ~ Time + Diet + (1 | Chick), ChickWeight))
#'   lme4::lmer(model$formula, model$data)
#' }
#' @export
selected_model <- function(fit) {
  check_fit(fit)
  model <- fit[["model"]]
  if (is.null(model)) fail("No model was refitted. ", paste(fit$result$refit$notes, collapse = " "))
  if (fit$result$data$imputations > 0) {
    caution("These data are the first of ", fit$result$data$imputations, " imputations. coef() pools all of them.")
  }
  # Whether a letter beyond ASCII may stand in a bare name depends on the locale.
  text <- gsub("(\\w*[\\x80-\\xff][\\w\\x80-\\xff]*)", "`\\1`", as_native(model$formula), perl = TRUE, useBytes = TRUE)
  names(model$data) <- as_native(names(model$data))
  weights <- if (!is.null(model$weights)) list(weights = as_native(model$weights))
  c(list(formula = stats::as.formula(as_native(text), globalenv()), data = model$data), weights)
}

#' Open or save the report
#'
#' @param fit The result of [knockoff()].
#' @param file Where to write the report, which is one HTML page. By default it lasts until R ends.
#' @param browse Whether to open it in a browser.
#' @return The file's path, invisibly.
#' @export
report <- function(fit, file = tempfile("report-", fileext = ".html"), browse = interactive()) {
  check_fit(fit)
  writeBin(charToRaw(fit$report), file)
  path <- normalizePath(file)
  if (browse) utils::browseURL(path)
  invisible(path)
}

check_fit <- function(fit) {
  if (!inherits(fit, "knockoff_fit")) fail("'fit' must be the result of knockoff().")
}
