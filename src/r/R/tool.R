# Finds and runs the knockoff program.

tool_advice <- paste(
  "Unpack the knockoff archive for your platform, and put its folder on the PATH or name the program with",
  "Sys.setenv(KNOCKOFF_TOOL = \"FOLDER/knockoff\"). See docs/install.md in the project."
)

fail_tool <- function(...) fail(..., class = "knockoff_tool_error")

# The program that KNOCKOFF_TOOL names, else the first on the PATH.
find_tool <- function() {
  named <- Sys.getenv("KNOCKOFF_TOOL")
  if (nzchar(named)) {
    if (!utils::file_test("-f", named)) {
      fail_tool("KNOCKOFF_TOOL names ", named, ", which is not a file. Set it to the knockoff program.")
    }
    return(normalizePath(named))
  }
  # A relative entry would run whatever lies beside the user's data.
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  folders <- path.expand(grep("^([/\\\\~]|[A-Za-z]:)", folders, value = TRUE))
  places <- file.path(folders, if (.Platform$OS.type == "windows") "knockoff.exe" else "knockoff")
  found <- places[utils::file_test("-f", places) & utils::file_test("-x", places)]
  if (length(found) == 0) fail_tool("The program knockoff is not on the PATH. ", tool_advice)
  found[1]
}

# Sends standard output to the file `printed`. However this ends, the program has ended.
run_tool <- function(program, arguments, printed, progress) {
  live <- interactive()
  child <- tryCatch(
    processx::process$new(
      program, arguments,
      stdout = printed, stderr = "|", encoding = "UTF-8", env = if (live) c("current", KNOCKOFF_PROGRESS = "1")
    ),
    error = function(failure) fail_tool(program, " cannot start. ", tool_advice)
  )
  on.exit(end_child(child))
  said <- listen(child, progress, live)
  child$wait()
  if (child$get_exit_status() != 0) explain_failure(program, child$get_exit_status(), said)
}

# Shows the lines of progress, and returns the others.
listen <- function(child, progress, live) {
  said <- character()
  shown <- 0
  on.exit(if (shown > 0) message("\r", strrep(" ", shown), "\r", appendLF = FALSE))
  while (child$is_incomplete_error()) {
    child$poll_io(200)
    lines <- child$read_error_lines()
    counts <- grepl(": [0-9]+/[0-9]+, [0-9:]+ left$", lines)
    said <- c(said, lines[!counts])
    for (line in lines[counts & progress]) {
      if (live) shown <- max(shown, nchar(line))
      message(if (live) "\r", format(line, width = shown), appendLF = !live)
    }
  }
  said
}

# An interrupt first, so that the program can end its own children.
end_child <- function(child) {
  on.exit(child$kill())
  if (child$is_alive()) {
    child$interrupt()
    child$wait(2000)
  }
}

explain_failure <- function(program, status, said) {
  wrong_input <- status == 2
  usage <- processx::run(program, c("run", "--help"), error_on_status = FALSE)
  if (usage$status != 0 && !wrong_input) {
    fail_tool(paste(c(paste(program, "cannot start.", tool_advice), said), collapse = "\n"))
  }
  if (!grepl("--frame", usage$stdout, fixed = TRUE)) fail_tool(program, " is too old for this package. ", tool_advice)
  errors <- sub("^error: ", "", said[startsWith(said, "error: ")])
  if (length(errors) == 0) errors <- c(paste0("knockoff ended with status ", status, "."), said)
  fail(paste(errors, collapse = "\n"), class = if (wrong_input) "knockoff_input_error")
}
