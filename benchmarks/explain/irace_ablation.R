# Rscript irace_ablation.R TYPE SEED DETERMINISTIC INSTANCE...
# Standard input gives the number of parameters, a line for each, a table of the default and the
# winner in three lines, and then a cost for each request.
suppressPackageStartupMessages(library(irace))
options(scipen = 100)

arguments <- commandArgs(trailingOnly = TRUE)
input <- file("stdin", open = "r")
lines <- readLines(input, as.integer(readLines(input, 1)))
parameters <- readParameters(text = paste(lines, collapse = "\n"), digits = 6)
ends <- readConfigurationsFile(text = paste(readLines(input, 3), collapse = "\n"), parameters = parameters)

tell <- function(words, configuration) {
  cat("\n", words, vapply(configuration[parameters$names], as.character, ""), "\n")
  flush(stdout())
}

scenario <- defaultScenario(list(
  targetRunner = function(experiment, scenario) {
    tell(c("EVALUATE", experiment$instance, experiment$seed), experiment$configuration)
    list(cost = as.numeric(readLines(input, 1)))
  },
  instances = arguments[-(1:3)], deterministic = arguments[3] == "1", maxExperiments = 1e6
))
finished <- list(
  allConfigurations = cbind(.ID. = 1:2, ends, .PARENT. = NA), parameters = parameters, scenario = scenario
)
log <- ablation(
  finished, src = 1, target = 2, type = arguments[1], seed = as.integer(arguments[2]), ablationLogFile = NULL
)
for (id in log$trajectory) tell("STEP", log$configurations[id, ])
