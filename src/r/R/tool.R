# Finds and runs the knockoff program.

tool_advice <- paste(
  "Install the knockoffpipeline package for your platform, which carries it. Or unpack the archive for your platform,",
  "and put its folder on the PATH or name the program with",
  "Sys.setenv(KNOCKOFF_TOOL = \"FOLDER/knockoff\"). See docs/install.md in the project."
)

fail_tool <- function(...) fail(..., class = "knockoff_tool_error")

# The program that KNOCKOFF_TOOL names, else the package's own, else the first on the PATH.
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
  folders <- c(system.file("tool", package = "knockoffpipeline"), folders)
  folders <- path.expand(grep("^([/\\\\~]|[A-Za-z]:)", folders, value = TRUE))
  places <- file.path(folders, if (.Platform$OS.type == "windows") "knockoff.exe" else "knockoff")
  found <- places[utils::file_test("-f", places) & utils::file_test("-x", places)]
  if (length(found) == 0) fail_tool("The program knockoff is not on the PATH. ", tool_advice)
  found[1]
}

# A signal that kills R runs no on.exit(). This script then finds its input closed, ends the program whose id was its
# last line, and removes the folder.
guard_script <- paste(
  "trap '' HUP INT TERM; id=; while read -r line; do id=$line; done",
  "if [ -n \"$id\" ] && kill -INT \"$id\"; then sleep 1; kill -KILL \"$id\"; fi; rm -rf -- \"$0\"",
  sep = "; "
)

# Calls `work` with a folder that only the user can read, and that goes when the call or R ends. `work` gets a function
# that gives paths in it, and one that runs the program with its standard output in the file "printed".
with_tool <- function(work, progress = FALSE) {
  program <- find_tool()
  folder <- tempfile("knockoff-", tempdir(check = TRUE))
  if (!dir.create(folder, showWarnings = FALSE, mode = "0700")) fail_no_room(1)
  on.exit(unlink(folder, recursive = TRUE))
  watch <- function(id) NULL
  if (.Platform$OS.type == "unix") {
    guard <- processx::process$new("/bin/sh", c("-c", guard_script, folder), stdin = "|")
    on.exit(guard$kill(), add = TRUE)
    watch <- function(id) guard$write_input(paste0(id, "\n"))
  }
  private <- function(name) file.path(folder, name)
  work(private, function(arguments) run_tool(program, arguments, private("printed"), progress, watch))
}

# However this ends, the program has ended.
run_tool <- function(program, arguments, printed, progress, watch) {
  live <- interactive()
  child <- tryCatch(
    processx::process$new(
      program, arguments,
      stdout = printed, stderr = "|", encoding = "UTF-8",
      env = c("current", KNOCKOFF_CALLER = "r", if (live) c(KNOCKOFF_PROGRESS = "1"))
    ),
    error = function(failure) fail_tool(program, " cannot start. ", tool_advice)
  )
  on.exit(end_child(child))
  watch(child$get_pid())
  said <- listen(child, progress, live)
  child$wait()
  watch("")
  if (child$get_exit_status() != 0) explain_failure(program, arguments[1], child$get_exit_status(), said)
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

explain_failure <- function(program, command, status, said) {
  wrong_input <- status == 2
  usage <- processx::run(program, c(command, "--help"), error_on_status = FALSE)
  if (usage$status != 0 && !wrong_input) {
    fail_tool(paste(c(paste(program, "cannot start.", tool_advice), said), collapse = "\n"))
  }
  if (!grepl("--frame", usage$stdout, fixed = TRUE)) fail_tool(program, " is too old for this package. ", tool_advice)
  errors <- sub("^error: ", "", said[startsWith(said, "error: ")])
  if (length(errors) == 0) errors <- c(paste0("knockoff ended with status ", status, "."), said)
  fail(paste(errors, collapse = "\n"), class = if (wrong_input) "knockoff_input_error")
}
