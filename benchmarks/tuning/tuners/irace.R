# Rscript irace.R SETTING=VALUE... INSTANCE...
# Standard input gives the number of parameters, a line for each, and then a cost for each request.
suppressPackageStartupMessages(library(irace))
options(scipen = 100) # or the integer 100000 is sent as 1e+05

arguments <- commandArgs(trailingOnly = TRUE)
named <- grepl("=", arguments)
settings <- lapply(sub("^[^=]*=", "", arguments[named]), type.convert, as.is = TRUE)
names(settings) <- sub("=.*", "", arguments[named])

input <- file("stdin", open = "r")
lines <- readLines(input, as.integer(readLines(input, 1)))
parameters <- readParameters(text = paste(lines, collapse = "\n"), digits = settings$digits)

send <- function(words, configuration) {
  values <- vapply(configuration[parameters$names], as.character, "")
  cat(words, paste0(parameters$names, "=", values), "\n")
  flush(stdout())
}

# Under a time budget the cost is the time.
evaluate <- function(experiment, scenario) {
  bound <- if (scenario$capping) experiment$bound else Inf
  send(c("EVALUATE", experiment$instance, experiment$seed, bound), experiment$configuration)
  cost <- as.numeric(readLines(input, 1))
  if (scenario$maxTime > 0) list(cost = cost, time = cost) else list(cost = cost)
}

fixed <- list(targetRunner = evaluate, instances = arguments[!named], logFile = "", quiet = TRUE)
tryCatch(
  send("WINNER", irace(c(settings, fixed), parameters)[1, ]),
  error = function(error) {
    if (grepl("Insufficient budget", conditionMessage(error))) cat("REFUSED\n") else stop(error)
  }
)
