# Writes textbook data with crossed groupings as CSV files: Rscript layouts.R FOLDER. It needs lme4 and mlmRev.
folder <- commandArgs(trailingOnly = TRUE)[1]
write <- function(data, name) write.csv(data, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
write(transform(lme4::InstEval, studage = as.numeric(studage), lectage = as.numeric(lectage)), "InstEval")
write(transform(lme4::VerbAgg, y = as.numeric(r2 == "Y"), r2 = NULL, resp = NULL), "VerbAgg")
write(mlmRev::ScotsSec, "ScotsSec")
write(droplevels(na.omit(mlmRev::star[c("math", "gr", "sx", "eth", "cltype", "id", "tch", "sch")])), "STAR")
