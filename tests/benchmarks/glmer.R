# One logistic fit with a random intercept and every predictor, at lme4's defaults: Rscript glmer.R DATA.csv
# As in the analysis that it is timed against, the cluster means of the level-1 predictors are in the model.
suppressMessages(library(lme4))
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
for (name in grep("^X", names(data), value = TRUE)) data[[paste0(name, "mean")]] <- ave(data[[name]], data$cluster)
model <- reformulate(c(setdiff(names(data), c("cluster", "time", "y")), "(1 | cluster)"), "y")
cat("started\n")
flush(stdout())
invisible(suppressWarnings(glmer(model, data, family = binomial)))
