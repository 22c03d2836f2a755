# Five visits of 60 patients. dose acts within a patient, and age and arm between them.
visits <- withr::with_seed(1, {
  patient <- rep(1:60, each = 5)
  frame <- data.frame(
    patient, dose = rnorm(300), noise = rnorm(300), age = rnorm(60)[patient],
    arm = factor(patient %% 2, 0:1, c("placebo", "drug"))
  )
  transform(frame, y = dose + age + 2 * (arm == "drug") + rnorm(300) + rnorm(60, sd = 0.5)[patient])
})

# Small data draw warnings, which have a test of their own.
quietly <- function(call) suppressWarnings(call, classes = "knockoff_warning")

skip_without_tool <- function() {
  testthat::skip_if(!nzchar(Sys.which("knockoff")) && !nzchar(Sys.getenv("KNOCKOFF_TOOL")), "knockoff is not installed")
}

# Puts a shell script in the program's place, until the calling test ends.
local_stand_in <- function(script, env = parent.frame()) {
  testthat::skip_on_os("windows")
  path <- file.path(withr::local_tempdir(.local_envir = env), "knockoff")
  writeLines(c("#!/bin/sh", script), path)
  Sys.chmod(path, "755")
  withr::local_envvar(KNOCKOFF_TOOL = path, .local_envir = env)
  path
}
