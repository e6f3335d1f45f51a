# Rscript irace.R BUDGET SEED DETERMINISTIC CONFIGURATIONS_FILE INSTANCE...
# Standard input gives the number of parameters, a line for each, and then a cost for each request.
suppressPackageStartupMessages(library(irace))
options(scipen = 100) # or the integer 100000 is sent as 1e+05

arguments <- commandArgs(trailingOnly = TRUE)
input <- file("stdin", open = "r")
count <- as.integer(readLines(input, 1))
parameters <- readParameters(text = paste(readLines(input, count), collapse = "\n"))

send <- function(words, configuration) {
  values <- vapply(configuration[parameters$names], as.character, "")
  cat(words, paste0(parameters$names, "=", values), "\n")
  flush(stdout())
}

evaluate <- function(experiment, scenario) {
  send(c("EVALUATE", experiment$instance, experiment$seed), experiment$configuration)
  list(cost = as.numeric(readLines(input, 1)))
}

# From 16 parameters on, irace plans six iterations and refuses a budget under 504. It then gets
# five, as it would give itself under a time budget. 0 leaves the choice to irace.
budget <- as.integer(arguments[1])
iterations <- if (count >= 16 && budget < 504) 5 else 0

elites <- irace(
  scenario = list(
    targetRunner = evaluate,
    maxExperiments = budget,
    nbIterations = iterations,
    seed = as.integer(arguments[2]),
    instances = arguments[-(1:4)],
    deterministic = arguments[3] == "True",
    configurationsFile = arguments[4],
    logFile = "",
    quiet = TRUE
  ),
  parameters = parameters
)
send("WINNER", elites[1, ])
