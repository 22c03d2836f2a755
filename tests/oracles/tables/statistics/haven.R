# Writes Stata, SPSS and SAS files with haven and foreign, and then expected.json: what haven reads from every such file here.
# Run it from this folder, after stata.py, pspp.sps and swap.py.
library(haven)

with_label <- function(values, label) structure(values, label = label)
long_text <- function(length) paste0(strrep("é0123456789", length), c("a", "b", "a", "b", "a", "b"))
visits <- data.frame(
  id = c(1, 1, 2, 2, 3, 3),
  yy = with_label(c(1.5, -0.25, 3, 1234.5, 0, 1e-7), "The score"),
  count = c(1L, NA, -2147483647L, 100L, 101L, 32741L),
  town = c("Bern", "Bern", "", "Graz", "Graz", "Bern"),
  seen = as.Date(c("2024-01-31", "1959-12-31", NA, "1970-01-02", "2000-02-29", "1960-01-01")),
  moment = as.POSIXct("2020-03-01 06:00:00", tz = "UTC") + c(0, 1, NA, 86400, -2e9, 30)
)
arm <- c(placebo = 3, low = 5, unused = 6, high = 10)

stata <- visits
stata$arm <- labelled(c(10, 3, tagged_na("a"), 5, 3, tagged_na("z")), c(arm, refused = tagged_na("a")), "The arm")
stata$pain <- labelled(c(0, 1, 2, 10, 99, NA), c(none = 0, worst = 10, Refused = 99))
for (version in c(8, 10, 12, 13, 14, 15)) {
  if (version == 13) stata$note <- long_text(30)
  write_dta(stata, sprintf("haven-%d.dta", version), version = version, strl_threshold = 300)
}

old <- data.frame(id = c(1L, 1L, 2L), yy = c(1.5, NA, 3), count = c(2147483646L, NA, 1L), town = c("Bern", "Graz", "Bern"))
foreign::write.dta(cbind(old, arm = factor(c("low", NA, "high"), c("low", "high"))), "foreign-7.dta", version = 7)

spss <- visits
spss$arm <- labelled_spss(c(10, 3, -9, 5, 3, NA), c(arm, refused = -9), na_values = -9, label = "The arm")
spss$a_long_name_for_âge <- labelled_spss(c(20, 997, 999, 0, -1, 996.5), na_values = -1, na_range = c(997, Inf))
spss$sex <- labelled_spss(c("m", "f", "x", "f", "m", ""), c(Woman = "f", Man = "m"), na_values = "x")
spss$note <- long_text(50)
spss$after <- c(6, 5, 4, 3, 2, 2)
write_sav(spss, "haven-plain.sav", compress = "none")
write_sav(spss, "haven-codes.sav", compress = "byte")
write_sav(spss, "haven-zlib.zsav", compress = "zsav")

sas <- visits
sas$dose <- c(pi, tagged_na("A"), -1e-30, tagged_na("Z"), 1e30, NA)
write_xpt(sas, "haven-5.xpt", version = 5, name = "VISITS")
sas$a_name_of_more_than_eight <- with_label(c(1, 2, 3, 4, 5, 5), strrep("A label of over forty bytes.", 3))
write_xpt(sas, "haven-8.xpt", version = 8, name = "visits_in_full")
write_xpt(data.frame(id = c(1, 1, 2), yy = c(1, 2, 4), tick = c("a", "b", "")), "haven-short.xpt", version = 5, name = "SHORT")

same <- read.csv(text = readLines("../exports/padded.csv.gz", warn = FALSE), na.strings = c("", "NA"))
same[c("flag", "grp")] <- lapply(same[c("flag", "grp")], factor)
# write_dta() refuses names of one letter, which Stata allows.
haven:::write_dta_(same, "../exports/haven.dta", version = 118L, label = NULL, strl_threshold = 2045L)
write_sav(same, "../exports/haven.zsav", compress = "zsav")
same[c("flag", "grp")] <- lapply(same[c("flag", "grp")], function(labels) ifelse(is.na(labels), "", as.character(labels)))
write_xpt(same, "../exports/haven.xpt", version = 5, name = "SAME")

describe <- function(values) {
  label <- attr(values, "label", exact = TRUE)
  if (is.character(values)) values[values == ""] <- NA
  if (is.labelled(values) && all(values[!is.na(values)] %in% attr(values, "labels"))) {
    codes <- attr(values, "labels")
    values <- droplevels(factor(unclass(values), sort(codes), names(sort(codes))))
  }
  cells <- if (is.factor(values) || is.character(values)) {
    as.character(values)
  } else {
    as.numeric(values) / if (inherits(values, "POSIXct")) 86400 else 1
  }
  Filter(Negate(is.null), list(label = label, order = levels(values), cells = cells))
}
readers <- list(dta = read_dta, sav = read_sav, zsav = read_sav, xpt = read_xpt)
# haven leaves Stata's weeks, months and quarters as numbers.
files <- setdiff(list.files(pattern = "[.](dta|z?sav|xpt)$"), "periods.dta")
lines <- vapply(files, function(file) {
  # haven loses the strLs of a little-endian file in format 119. Its twin has the same table.
  source <- sub("119-little", "119-big", file, fixed = TRUE)
  columns <- lapply(readers[[tools::file_ext(file)]](source), describe)
  paste0('"', file, '": ', jsonlite::toJSON(columns, auto_unbox = TRUE, digits = I(17), na = "null"))
}, "")
writeLines(c("{", paste(lines, collapse = ",\n"), "}"), "expected.json")
