# Rscript agreement.R FOLDER, where FOLDER has N.txt (parameters) and N.ours (our configs).
# For our configs and for irace's own, writes the values, who is active, and the command line.
library(irace)
set.seed(1)

describe <- function(config, parameters) {
  active <- vapply(parameters$names, function(name) {
    irace:::conditionsSatisfied(parameters, config, name) &&
      !(parameters$isDependent[[name]] && anyNA(irace:::getDependentBound(parameters, name, config)))
  }, logical(1))
  values <- vapply(config, function(value) {
    if (is.na(value)) "<inactive>" else if (is.numeric(value)) sprintf("%.17g", value) else value
  }, "")
  line <- buildCommandLine(config, parameters$switches)
  paste(c(values, paste(parameters$names[active], collapse = " "), line), collapse = "\x1f")
}

for (file in Sys.glob(file.path(commandArgs(TRUE), "*.txt"))) {
  parameters <- suppressWarnings(readParameters(file))
  ours <- read.table(
    sub("txt$", "ours", file), sep = "\x1f", quote = "", comment.char = "",
    na.strings = "<inactive>", col.names = parameters$names, check.names = FALSE,
    colClasses = unname(ifelse(parameters$types %in% c("i", "r"), "numeric", "character"))
  )
  theirs <- irace:::sampleUniform(parameters, nrow(ours), digits = 4)[parameters$names]
  configs <- rbind(ours, theirs)
  lines <- lapply(seq_len(nrow(configs)), function(row) describe(lapply(configs, `[`, row), parameters))
  writeLines(unlist(lines), sub("txt$", "answers", file))
}
