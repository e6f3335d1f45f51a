# Rscript irace.R BUDGET SEED SLOTS MEAN_SECONDS real|virtual, with the parameters on standard input.
# The target is `Valley` of scenarios.py. A virtual run sleeps not at all: it adds up how long each
# step would take on the slots, if irace itself took no time.
suppressPackageStartupMessages(library(irace))

arguments <- commandArgs(trailingOnly = TRUE)
numbers <- as.numeric(arguments[1:4])
slots <- numbers[3]
input <- file("stdin")
parameters <- readParameters(text = paste(readLines(input, warn = FALSE), collapse = "\n"))
close(input)

true_cost <- function(config) {
  offsets <- unlist(config[paste0("x", 0:7)]) - c(0.2, 0.7, 0.4, 0.85, 0.3, 0.6, 0.15, 0.5)
  linked <- offsets + offsets[c(8, 1:7)] / 2
  moves <- c(swap = 1, insert = 0, reverse = 0.4, shuffle = 2)
  starts <- c(random = 0.5, greedy = 0.2, mixed = 0)
  4 * log1p(sum(30 * 0.7^(0:7) * linked^2)) + moves[[config$move]] + starts[[config$start]]
}

# The cost and the seconds, drawn without disturbing irace's own random numbers.
draw <- function(experiment) {
  state <- get0(".Random.seed", globalenv())
  if (!is.null(state)) on.exit(assign(".Random.seed", state, globalenv()))
  set.seed((experiment$seed + 7919 * as.numeric(experiment$id.configuration)) %% 2147483647)
  cost <- true_cost(experiment$configuration) + 5 * sin(as.numeric(experiment$instance)) + rnorm(1)
  c(cost, numbers[4] * rlnorm(1, -0.5, 1))
}

log <- tempfile()
evaluate <- function(experiment, scenario) {
  drawn <- draw(experiment)
  Sys.sleep(drawn[2])
  cat(paste0(drawn[2], "\n"), file = log, append = TRUE)
  list(cost = drawn[1])
}

clock <- 0
evaluate_step <- function(experiments, ...) {
  drawn <- vapply(experiments, draw, c(0, 0))
  free_at <- numeric(slots)
  for (seconds in drawn[2, ]) free_at[which.min(free_at)] <- min(free_at) + seconds
  clock <<- clock + max(free_at)
  cat(paste0(drawn[2, ], "\n"), file = log, append = TRUE, sep = "")
  lapply(drawn[1, ], function(cost) list(cost = cost, time = NA))
}

scenario <- list(
  targetRunner = evaluate,
  maxExperiments = numbers[1],
  seed = numbers[2],
  instances = as.character(1:100),
  logFile = "",
  quiet = TRUE
)
is_real <- arguments[5] == "real"
if (is_real) scenario$parallel <- slots else scenario$targetRunnerParallel <- evaluate_step
elapsed <- system.time(elites <- irace(scenario = scenario, parameters = parameters))[["elapsed"]]

seconds <- scan(log, quiet = TRUE)
winner <- elites[1, parameters$names]
cat("\n", if (is_real) elapsed else clock, sum(seconds), length(seconds), true_cost(winner))
cat("", vapply(winner, as.character, ""), "\n")
