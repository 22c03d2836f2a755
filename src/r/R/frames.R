# Frames to and from the tool's .kframe files, which hold every digit and each column's type.

# In the C locale, enc2utf8 would spell out the bytes of text that is UTF-8 already.
as_utf8 <- function(text) {
  if (length(text) > 0 && !l10n_info()$`Latin-1`) {
    Encoding(text)[Encoding(text) == "unknown" & validUTF8(text)] <- "UTF-8"
  }
  enc2utf8(text)
}

# The way back, for names that R is to parse.
as_native <- function(text) {
  if (l10n_info()$`Latin-1`) text <- enc2native(text)
  Encoding(text) <- "unknown"
  text
}

is_plain_column <- function(x) {
  inherits(x, "POSIXlt") || (typeof(x) %in% c("logical", "integer", "double", "character") && NCOL(x) == 1)
}

# A column's kind, and its values: numbers, indices of labels from 0, or days or seconds since 1970.
encode_column <- function(x, name, rows) {
  label <- attr(x, "label", exact = TRUE)
  x <- if (inherits(x, "integer64")) from_integer64(x) else computable(x)
  x <- x[rows]
  column <- if (is.factor(x) || is.character(x) || is.logical(x)) {
    encode_labels(x)
  } else if (inherits(x, "POSIXt")) {
    encode_times(x)
  } else {
    # is.na() knows a class's own codes for missing values.
    list(kind = if (inherits(x, "Date")) "date" else "number", values = replace(as.double(unclass(x)), is.na(x), NA))
  }
  c(list(name = name), column, if (is.character(label) && length(label) == 1) list(label = as_utf8(label)))
}

encode_labels <- function(x) {
  if (!is.factor(x)) x <- factor(replace(as.vector(unclass(x)), is.na(x), NA))
  codes <- as.integer(x)
  used <- which(tabulate(codes, nlevels(x)) > 0)
  labels <- levels(x)[used]
  list(
    kind = "labels", labels = I(as_utf8(replace(labels, is.na(labels), "<NA>"))), ordered = is.ordered(x),
    values = match(codes, used) - 1
  )
}

# Midnights are dates in their own zone, whatever the hour is in UTC.
encode_times <- function(x) {
  local <- as.POSIXlt(x)
  if (all(local$hour == 0 & local$min == 0 & local$sec == 0, na.rm = TRUE)) {
    return(list(kind = "date", values = as.double(as.Date(local))))
  }
  list(kind = "datetime", values = as.double(as.POSIXct(x)))
}

# Larger integers are ids: as doubles, neighbours would become one.
from_integer64 <- function(x) {
  digits <- bit64::as.character.integer64(x)
  numbers <- as.double(digits)
  if (all(abs(numbers) < 2^53, na.rm = TRUE)) numbers else digits
}

write_frame <- function(columns, rows, path, name = "the data frame") {
  encoded <- unname(Map(encode_column, columns, as_utf8(names(columns)), list(rows)))
  header <- list(
    name = name, rows = length(rows),
    columns = lapply(encoded, function(column) column[names(column) != "values"])
  )
  text <- paste0("knockoff-frame 1\n", jsonlite::toJSON(header, auto_unbox = TRUE), "\n")
  write_whole(c(list(charToRaw(text)), lapply(encoded, `[[`, "values")), path)
}

# Writes bytes and doubles. On a full disk writeBin() only warns, or says nothing.
write_whole <- function(pieces, path) {
  size <- sum(lengths(pieces) * ifelse(vapply(pieces, is.raw, TRUE), 1, 8))
  write <- function() {
    file <- file(path, "wb")
    on.exit(close(file))
    for (piece in pieces) writeBin(piece, file, endian = "little")
  }
  try(suppressWarnings(write()), silent = TRUE)
  if (!isTRUE(file.size(path) == size)) fail_no_room(size)
}

# The header of a file of numbers and labels, with its columns as `data`.
read_frame <- function(path) {
  file <- file(path, "rb")
  on.exit(close(file))
  header <- jsonlite::parse_json(readLines(file, 2, encoding = "UTF-8")[2])
  data <- lapply(header$columns, function(column) {
    values <- readBin(file, "double", header$rows, size = 8, endian = "little")
    if (column$kind == "labels") factor(values + 1, seq_along(column$labels), unlist(column$labels)) else values
  })
  names(data) <- vapply(header$columns, `[[`, "", "name")
  c(header, list(data = list2DF(data)))
}
