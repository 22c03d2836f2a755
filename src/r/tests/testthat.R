library(testthat)
library(knockoffpipeline)

test_check("knockoffpipeline")
