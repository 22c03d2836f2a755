# A second table of candidates, as a file from which the tool can join it to the data.

row_names_column <- "(row names)"

is_experiment <- function(x) inherits(x, "SummarizedExperiment")

# That package is there if one of its objects is, and this one does not depend on it.
of_experiment <- function(name, x) getExportedValue("SummarizedExperiment", name)(x)

has_row_names <- function(frame) .row_names_info(frame) > 0

as_table <- function(features) {
  if (is_experiment(features)) features <- as.matrix(of_experiment("assay", features))
  if (isS4(features) && length(dim(features)) == 2) features <- as.matrix(features)
  if (!is.data.frame(features) && !(is.matrix(features) && is.numeric(features))) {
    fail("'features' must be a matrix of numbers, a data frame or a SummarizedExperiment.")
  }
  features
}

# Returns the `columns` of the features, the `ids` to add to the data if any, and whether the two go `by_position`.
read_features <- function(features, data) {
  features <- as_table(features)
  table <- if (is.matrix(features)) matrix_columns(features, nrow(data)) else frame_columns(features, data)
  if (!is.null(table$ids) || !table$by_position) {
    columns <- c(if (!is.null(table$ids)) list(`(id)` = table$ids), table$columns)
    return(list(columns = columns, ids = if (has_row_names(data)) rownames(data), by_position = FALSE))
  }
  if (length(table$columns[[1]]) != nrow(data)) {
    fail(
      "'features' has ", length(table$columns[[1]]), " samples and the data frame has ", nrow(data), " rows. ",
      "Give the samples names, by which the two can be joined."
    )
  }
  ids <- paste("row", seq_len(nrow(data)))
  list(columns = c(list(`(id)` = ids), table$columns), ids = ids, by_position = TRUE)
}

# The tool takes the samples either way round, and few long columns are the quickest to write.
matrix_columns <- function(x, rows) {
  unnamed <- c(is.null(rownames(x)), is.null(colnames(x)))
  by_position <- any(unnamed & dim(x) == rows) || all(unnamed)
  if (by_position) {
    if (!(unnamed[1] && nrow(x) == rows) && ncol(x) == rows) x <- t(x)
    rownames(x) <- NULL
  } else if (unnamed[1]) {
    rownames(x) <- paste0("feature", seq_len(nrow(x)))
  }
  if (is.null(colnames(x))) colnames(x) <- paste0("feature", seq_len(ncol(x)))
  if (!by_position && ncol(x) > nrow(x)) x <- t(x)
  columns <- stats::setNames(lapply(seq_len(ncol(x)), function(place) unname(x[, place])), colnames(x))
  list(columns = columns, ids = rownames(x), by_position = by_position)
}

# A column of text, or one that the data have too, may name the samples. Row numbers then tell of an earlier order.
frame_columns <- function(x, data) {
  columns <- Map(check_plain, as.list(x), names(x))
  may_name <- !vapply(columns, is.numeric, TRUE) | names(x) %in% names(data)
  is_named <- has_row_names(x) && !(any(may_name) && all(grepl("^[0-9]+$", rownames(x))))
  list(columns = columns, ids = if (is_named) rownames(x), by_position = !any(may_name))
}

write_features <- function(features, rows, path) {
  all <- seq_along(features$columns[[1]])
  write_frame(features$columns, if (features$by_position) rows else all, path, "the features")
}
