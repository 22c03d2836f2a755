# One fit at lme4's defaults to a file that layouts.R wrote: Rscript crossed.R InstEval or Rscript crossed.R VerbAgg
suppressMessages(library(lme4))
name <- commandArgs(trailingOnly = TRUE)[1]
data <- read.csv(paste0(name, ".csv"))
seconds <- system.time(suppressWarnings(
  if (name == "InstEval") {
    lmer(y ~ studage + lectage + service + factor(dept) + (1 | s) + (1 | d), data)
  } else {
    glmer(y ~ Anger + Gender + btype + situ + mode + (1 | id) + (1 | item), data, binomial)
  }
))
cat("fit", seconds[["elapsed"]], "\n")
