# Rscript calls.R SCENARIO...
# Lets irace call each scenario's runner, for some configs on some instances. Beside the scenario it
# writes configs.tsv, or else refused.txt with irace's reason. It works with irace 3.5 and 4.
suppressMessages(library(irace))
is_old <- packageVersion("irace") < "4"
CONFIGS <- 10
INSTANCES <- 6

# irace would execute the file. It gets a copy with only the values of plain assignments.
without_code <- function(file) {
  harmless <- list2env(mget(c("c", "-", "sub", "gsub", "getwd"), baseenv()), parent = emptyenv())
  lines <- vapply(parse(file, keep.source = FALSE), function(line) {
    stopifnot(as.character(line[[1]]) %in% c("=", "<-"), is.name(line[[2]]))
    value <- eval(line[[3]], harmless)
    paste(line[[2]], "=", paste(deparse(value), collapse = ""))
  }, "")
  writeLines(lines, copy <- file.path(dirname(file), "values.txt"))
  copy
}

call_runner <- function(file) {
  set.seed(1)
  setwd(dirname(file))
  scenario <- checkScenario(readScenario(without_code(file)))
  if (is_old) {
    parameters <- readParameters(scenario$parameterFile, digits = scenario$digits)
    initial <- irace:::allConfigurationsInit(scenario, parameters)
    drawn <- irace:::sampleUniform(parameters, CONFIGS, scenario$digits, scenario$forbiddenExps)
  } else {
    parameters <- scenario$parameters
    initial <- irace:::allConfigurationsInit(scenario)
    drawn <- irace:::sampleUniform(parameters, CONFIGS)
  }
  configs <- as.data.frame(drawn)[parameters$names]
  if (nrow(initial)) configs <- rbind(as.data.frame(initial)[parameters$names], configs)
  instances <- c(head(scenario$instances, INSTANCES), head(scenario$testInstances, INSTANCES))
  texts <- c(instances, parameters$switches, unlist(configs))
  stopifnot(!grepl("[`;|&<>]|\\$\\(", texts))  # irace's shell must start nothing but the runner
  setwd(scenario$execDir)
  run <- if (is_old) target.runner.default else target_runner_default
  for (row in seq_len(nrow(configs))) for (instance in instances) {
    experiment <- list(
      id.configuration = row, id_configuration = row, id.instance = 1, id_instance = 1, seed = 7,
      configuration = configs[row, , drop = FALSE], instance = instance,
      bound = scenario$boundMax, switches = parameters$switches
    )
    stopifnot(is.null(run(experiment, scenario)$error))
  }
  cells <- lapply(configs, function(x) {
    ifelse(is.na(x), "<inactive>", if (is.numeric(x)) sprintf("%.17g", x) else x)
  })
  writeLines(do.call(paste, c(unname(cells), sep = "\t")), file.path(dirname(file), "configs.tsv"))
}

for (file in commandArgs(TRUE)) {
  tryCatch(call_runner(file), error = function(error) {
    writeLines(conditionMessage(error), file.path(dirname(file), "refused.txt"))
  })
}
