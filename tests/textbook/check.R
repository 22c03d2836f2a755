# Runs `knockoff run` on the data sets of roles.txt, and compares each column's role and the doubts with that table.
# Usage: Rscript tests/textbook/check.R KNOCKOFF [PATTERN]. Fails unless 95% are right and no candidate is lost in silence.

arguments <- commandArgs(trailingOnly = TRUE)
tool <- arguments[1]
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
lines <- grep("^#", readLines(file.path(here, "roles.txt")), value = TRUE, invert = TRUE)
if (length(arguments) > 1) lines <- grep(arguments[2], lines, value = TRUE)

words <- function(text) scan(text = text, what = "", quiet = TRUE)

# The pipeline's design, as a role for each column of the data.
roles_in <- function(result, columns) {
  load <- yaml_load(result$provenance$pipeline)
  roles <- setNames(rep("aside", length(columns)), columns)
  for (key in c("cluster", "crossed", "time", "start", "adjust")) roles[load[[key]]] <- key
  roles[load$predictors] <- "predictor"
  roles
}

# A resolved pipeline has each key of `load` on one line, and these data have no comma in a name.
yaml_load <- function(text) {
  entries <- grep("^  [a-z-]+: ", strsplit(text, "\n")[[1]], value = TRUE)
  values <- strsplit(gsub('[]["]', "", sub("^[^:]*: ", "", entries)), ", ")
  setNames(values, sub("^ *([^:]*):.*", "\\1", entries))
}

# The package survival keeps several data sets in one file.
data_set <- function(package, name) {
  if (package == "survival") return(getExportedValue(package, name))
  found <- new.env()
  get(utils::data(list = name, package = package, envir = found), found)
}

check <- function(line) {
  fields <- trimws(c(strsplit(line, "|", fixed = TRUE)[[1]], ""))
  source <- strsplit(fields[1], "::")[[1]]
  data <- data_set(source[1], source[2])
  data <- as.data.frame(unclass(data)[vapply(data, function(column) is.null(dim(column)), NA)])
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  utils::write.csv(data, file.path(folder, "data.csv"), row.names = FALSE)

  options <- words(fields[2])
  said <- suppressWarnings(system2(
    tool, c("run", file.path(folder, "data.csv"), options, "--out", folder, "--threads", 1),
    stdout = TRUE, stderr = TRUE
  ))
  if (!is.null(attr(said, "status"))) return(list(wrong = paste("refused:", utils::tail(said, 1))))

  result <- jsonlite::read_json(file.path(folder, "result.json"))
  roles <- roles_in(result, names(data))[setdiff(names(data), options)]
  right <- setNames(rep("predictor", length(roles)), names(roles))
  for (pair in strsplit(words(fields[3]), "=")) right[pair[1]] <- pair[2]
  is_wrong <- !mapply(`%in%`, roles, strsplit(right[names(roles)], "/"))
  parts <- unlist(lapply(result$levels, function(level) if (level$in_doubt) level$guarantee_parts))

  # Doubts that the reading of the data raises. Those of the fit, such as too few clusters, are true of these data.
  doubts <- unique(grep(paste(
    "which the pipeline ignores", "repeat an earlier row", "of the response,", "from the response", "copies of each other",
    "seems? (not )?to be (rounded|logged)", "may mark a censored", "alphabetical order",
    sep = "|"
  ), parts, value = TRUE))
  is_named <- function(name) any(grepl(sprintf("'%s'", name), unlist(result$warnings), fixed = TRUE))
  list(
    wrong = c(sprintf("%s is %s, not %s", names(roles), roles, right[names(roles)])[is_wrong], doubts),
    lost = Filter(Negate(is_named), names(roles)[roles != "predictor"])
  )
}

outcomes <- parallel::mclapply(lines, check, mc.cores = as.integer(Sys.getenv("MC_CORES", 2)), mc.preschedule = FALSE)
for (at in seq_along(lines)) {
  if (inherits(outcomes[[at]], "try-error")) stop(lines[at], ": ", outcomes[[at]])
  faults <- c(outcomes[[at]]$wrong, sprintf("%s is lost without a warning", outcomes[[at]]$lost))
  if (length(faults) > 0) cat(sub(" .*", ": ", lines[at]), paste(faults, collapse = "; "), "\n", sep = "")
}
right <- sum(vapply(outcomes, function(outcome) length(outcome$wrong) == 0, NA))
lost <- sum(vapply(outcomes, function(outcome) length(outcome$lost) > 0, NA))
cat(sprintf("%d of %d data sets have no false doubt and no wrong role; %d lose a candidate without a warning\n", right, length(lines), lost))
quit(status = as.integer(right < 0.95 * length(lines) || lost > 0))
