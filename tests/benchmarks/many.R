# Selects at both levels of a file with many columns: Rscript many.R DATA.csv glmnet, or stabs for stability selection.
# The response is y, and the clusters are of one size. It prints what is selected, and the seconds without R's start.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(glmnet))
data.table::setDTthreads(1)
set.seed(1)
choose <- function(x, y) {
  if (arguments[2] == "glmnet") return(colnames(x)[predict(cv.glmnet(x, y), type = "nonzero")[[1]]])
  names(stabs::stabsel(x, y, fitfun = stabs::glmnet.lasso, cutoff = 0.75, PFER = 1, papply = lapply)$selected)
}

for (file in Sys.glob(arguments[1])) {
  started <- proc.time()[["elapsed"]]
  data <- as.matrix(data.table::fread(file))
  id <- match(data[, "cluster"], unique(data[, "cluster"]))
  means <- rowsum(data[, -1], id) / tabulate(id)
  for (level in list(data[, -1] - means[id, ], means)) cat("selected", choose(level[, -1], level[, 1]), "\n")
  cat("analysis", proc.time()[["elapsed"]] - started, "\n")
}
