# The seconds that data.table takes to read a file, without R's start: Rscript fread.R DATA.csv THREADS
arguments <- commandArgs(trailingOnly = TRUE)
data.table::setDTthreads(as.integer(arguments[2]))
stopifnot(data.table::getDTthreads() == as.integer(arguments[2]))
cat("fread", system.time(data.table::fread(arguments[1], showProgress = FALSE), gcFirst = FALSE)[["elapsed"]], "\n")
