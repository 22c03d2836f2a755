# Fails unless the R package gives the selection that the command wrote for pipelines/wages.yaml.
library(knockoffpipeline)

wages <- read.csv("pipelines/data/males.csv")
fit <- knockoff(wage ~ exper + union + married + health + industry + occupation + school + ethn + (1 | nr), wages)
stored <- read.csv("results/wages/selection.csv", na.strings = "")
stored$selected <- stored$selected == "true"
columns <- c("level", "variable", "selected", "direction", "adjusted_p")
stopifnot(all.equal(as.data.frame(fit)[columns], stored[columns], tolerance = 1e-6))
