# Errors and warnings, in classes that callers can catch.

fail <- function(..., class = "knockoff_input_error") {
  stop(errorCondition(paste0(...), class = unique(c(class, "knockoff_error"))))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "knockoff_warning"))
}

# Speaks of the user's frame. `rows` gives the position there of each row that was sent, and `names` the frame's own
# row names, if it has any. The lines of a pipeline that the user never saw go.
localise <- function(text, rows, names) {
  text <- gsub("(?m)^the pipeline(, line \\d+)?: ", "", text, perl = TRUE)
  found <- gregexpr("(?<!\\w)'[^']*'(*SKIP)(*FAIL)|\\brow \\K\\d+(,\\d{3})*", text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(numbers) {
    at <- rows[as.numeric(gsub(",", "", numbers))]
    named <- if (is.null(names)) "" else paste0(" (named '", names[at], "')")
    as.character(ifelse(is.na(at), numbers, paste0(at, named)))
  })
  text
}

fail_no_room <- function(size) {
  fail(
    "R's temporary folder, ", tempdir(), ", cannot take another ", ceiling(size / 1e6), " MB. Its disk may be full. ",
    "Free some space, or set the environment variable TMPDIR to another folder before R starts.",
    class = NULL
  )
}

# A misspelt argument would otherwise be swallowed by the dots.
check_unused <- function(...) {
  if (...length() > 0) {
    names <- names(substitute(list(...)))[-1]
    shown <- if (any(nzchar(names))) paste0("'", names[nzchar(names)], "'", collapse = ", ") else "A further argument"
    caution(shown, if (sum(nzchar(names)) > 1) " are" else " is", " not used here.")
  }
}

fail_earlier <- function() fail("This fit was made by an earlier version, which kept too little. Make it again.")
