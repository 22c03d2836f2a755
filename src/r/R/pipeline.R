# A call's settings as a pipeline.

# R cannot tell one value from a list of one, so the keys that take only lists are named here.
list_keys <- c(
  "plugins", "predictors", "exclude", "adjust", "categorical", "numeric", "crossed", "order", "not-missing", "curves",
  "strata"
)

check_settings <- function(settings) {
  if (sum(nzchar(names(settings))) < length(settings)) {
    fail("Further arguments are pipeline keys and need their names, as in load = list(missing = \"impute\").")
  }
  for (key in names(settings)) {
    is_block <- key %in% c("load", "terms", "decompose", "knockoffs", "select", "aggregate", "levels")
    if (is_block && !is.list(settings[[key]])) {
      fail("'", key, "' takes a list of pipeline keys, as in load = list(missing = \"impute\").")
    }
    if (!all(rapply(settings[key], is.atomic, how = "unlist"))) {
      fail("'", key, "' is not an argument of knockoff(), and a pipeline key takes only text, numbers and lists.")
    }
  }
}

without_empty <- function(settings) {
  Filter(length, lapply(settings, function(value) if (is.list(value)) without_empty(value) else value))
}

# Joins two pipelines. Neither may overrule the other.
merge_settings <- function(first, second, path = "") {
  for (key in names(second)) {
    if (length(second[[key]]) == 0) next
    if (length(first[[key]]) == 0) {
      first[[key]] <- second[[key]]
    } else if (is.list(first[[key]]) && is.list(second[[key]])) {
      first[[key]] <- if (is.null(names(first[[key]]))) {
        c(first[[key]], second[[key]])
      } else {
        merge_settings(first[[key]], second[[key]], paste0(path, key, "."))
      }
    } else {
      fail("'", path, key, "' is set twice: by the formula or an argument of its own, and as a pipeline key.")
    }
  }
  first
}

as_json_value <- function(value, key = "") {
  if (is.factor(value)) value <- as.character(value)
  if (is.character(value)) value[] <- as_utf8(value)
  if (is.list(value) || !is.null(names(value))) {
    if (is.null(names(value))) {
      return(lapply(value, as_json_value))
    }
    entries <- stats::setNames(Map(as_json_value, as.list(value), names(value)), as_utf8(names(value)))
    return(Filter(length, entries))
  }
  if (key %in% list_keys && length(value) > 0) I(value) else value
}

# JSON is YAML, once the characters that YAML forbids or takes for line ends are escaped.
write_pipeline <- function(settings, path) {
  text <- utf8ToInt(jsonlite::toJSON(as_json_value(settings), auto_unbox = TRUE, digits = NA))
  letters <- intToUtf8(text, multiple = TRUE)
  special <- text %in% c(0x7f:0x9f, 0x2028, 0x2029, 0xfeff)
  letters[special] <- sprintf("\\u%04x", text[special])
  write_whole(list(charToRaw(paste0(paste(letters, collapse = ""), "\n"))), path)
}
