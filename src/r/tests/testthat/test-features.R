samples <- data.frame(visits[c("patient", "age", "y")], row.names = paste0("s", 1:300))
genes <- withr::with_seed(3, exp(cbind(visits$dose, matrix(rnorm(900), 300))))
dimnames(genes) <- list(rownames(samples), c("TP53", "EGFR", "MYC", "KRAS"))

analyse <- function(features, ...) {
  suppressWarnings(knockoff(y ~ age + (1 | patient), ..., features = features, transform = "log"),
                   classes = "knockoff_warning")
}

test_that("features are joined by name or taken in order, either way round", {
  skip_without_tool()
  fit <- analyse(genes, samples)
  unnamed <- `rownames<-`(genes, NULL)
  with_column <- data.frame(samples, sample = rownames(samples), row.names = NULL)

  expect_true(with(fit$selection, selected[variable == "TP53" & level == "within"]))
  expect_no_match(fit$result$provenance$pipeline, tempdir(), fixed = TRUE)
  expect_equal(analyse(t(genes)[, 300:1], with_column)$selection, fit$selection)
  expect_equal(analyse(data.frame(id = rownames(genes), unnamed)[300:1, ], samples)$selection, fit$selection)
  expect_equal(analyse(t(unnamed), samples)$selection, fit$selection)
  expect_equal(analyse(as.data.frame(unnamed), with_column)$selection, fit$selection)
  expect_equal(predict(fit, samples[c(9, 2), ], features = genes), predict(fit)[c(9, 2)])
  expect_error(analyse(as.data.frame(unnamed[-1, ]), samples), "299 samples and the data frame has 300")
  expect_error(predict(fit, samples), "under features =")
})

test_that("a SummarizedExperiment brings its own samples", {
  skip_without_tool()
  package <- "SummarizedExperiment"
  skip_if_not_installed(package)
  experiment <- suppressMessages(getExportedValue(package, package)(list(t(genes)), colData = samples))

  expect_equal(analyse(experiment)$selection, analyse(genes, samples)$selection)
})
