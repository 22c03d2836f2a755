# Runs the tests in a package's folder against the installed package, and prints a line for each.
results <- as.data.frame(testthat::test_dir(
  file.path(commandArgs(TRUE), "tests", "testthat"),
  package = "knockoffpipeline", load_package = "installed", reporter = "check", stop_on_failure = FALSE
))
clean <- results$failed == 0 & results$warning == 0 & !results$error & !results$skipped
writeLines(paste0(ifelse(clean, "ok - ", "not ok - "), results$file, ": ", results$test))
