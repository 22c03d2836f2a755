# Writes textbook data with crossed groupings as CSV files, in the working folder. It needs lme4 and mlmRev.
write <- function(data, name) write.csv(data, paste0(name, ".csv"), row.names = FALSE)
write(transform(lme4::InstEval, studage = as.numeric(studage), lectage = as.numeric(lectage)), "InstEval")
write(transform(lme4::VerbAgg, y = as.numeric(r2 == "Y"), r2 = NULL, resp = NULL), "VerbAgg")
write(mlmRev::ScotsSec, "ScotsSec")
write(droplevels(na.omit(mlmRev::star[c("math", "gr", "sx", "eth", "cltype", "id", "tch", "sch")])), "STAR")
