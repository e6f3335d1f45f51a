"""Every option that an irace release documents, its flag, and what becomes of it here."""

from collections.abc import Mapping
from typing import NamedTuple


class Option(NamedTuple):
    """`no_effect` and `refusal` are reasons. An option with neither is honoured."""

    flags: tuple[str, ...]
    no_effect: str = ""
    refusal: str = ""


def _group(table: str, *, no_effect: str = "", refusal: str = "") -> dict[str, Option]:
    """In `table`, commas separate the options, and each name is followed by its flags."""
    entries = (entry.split() for entry in table.split(","))
    return {name: Option(tuple(flags), no_effect, refusal) for name, *flags in entries}


OPTIONS = {
    **_group(
        """parameterFile --parameter-file -p --param-file, forbiddenFile --forbidden-file,
        forbiddenExps, configurationsFile --configurations-file, digits --digits,
        trainInstancesDir --train-instances-dir, trainInstancesFile --train-instances-file,
        testInstancesDir --test-instances-dir, testInstancesFile --test-instances-file,
        instances, testInstances, execDir --exec-dir, targetRunner --target-runner,
        targetRunnerLauncher --target-runner-launcher, targetCmdline --target-cmdline,
        targetRunnerLauncherArgs --target-runner-args, deterministic --deterministic,
        targetRunnerRetries --target-runner-retries, targetRunnerTimeout --target-runner-timeout,
        maxExperiments --max-experiments, minExperiments --min-experiments, maxTime --max-time,
        capping --capping, boundMax --bound-max, boundPar --bound-par, testType --test-type,
        firstTest --first-test, confidence --confidence, parallel --parallel, seed,
        blockSize --block-size, boundDigits --bound-digits"""
    ),
    **_group(
        """nbIterations --iterations, nbExperimentsPerIteration --experiments-per-iteration,
        nbConfigurations --num-configurations, minNbSurvival --min-survival, mu --mu,
        eachTest --each-test, elitist --elitist -e, elitistNewInstances --elitist-new-instances,
        elitistLimit --elitist-limit, softRestart --soft-restart, postselection --postselection,
        softRestartThreshold --soft-restart-threshold, budgetEstimation --budget-estimation,
        timeEstimate --time-estimate""",
        no_effect="racing plans its own search",
    ),
    **_group(
        "sampleInstances --sample-instances",
        no_effect="instances are taken in shuffled passes over all of them",
    ),
    **_group(
        "testNbElites --test-num-elites, testIterationElites --test-iteration-elites",
        no_effect="the verdict chooses which configs meet the test instances",
    ),
    **_group(
        """cappingType --capping-type, boundType --bound-type, boundAsTimeout --bound-as-timeout,
        cappingAfterFirstTest --capping-after-first-test""",
        no_effect="racing chooses its own caps, and takes a capped run as a lower bound",
    ),
    **_group(
        "minMeasurableTime --min-measurable-time",
        no_effect="a reported time counts as at least 0.01 s",
    ),
    **_group(
        "logFile --log-file -l, recoveryFile --recovery-file",
        no_effect="a run is kept in its folder (--out), and the same command resumes it",
    ),
    **_group(
        "mpi --mpi, loadBalancing --load-balancing",
        no_effect="work goes to whichever worker is free, and --ray uses several machines",
    ),
    **_group(
        """debugLevel --debug-level, quiet --quiet -q, scenarioFile, expName --exp-name,
        expDescription --exp-description, targetRunnerData""",
        no_effect="racing has no use for it",
    ),
    **_group(
        "targetEvaluator --target-evaluator",
        refusal="a separate evaluator is not supported. Let the runner print the cost.",
    ),
    **_group(
        "targetRunnerParallel",
        refusal="this R function runs the experiments, and R code is never run here. Name a "
        "program as targetRunner, and use --workers or --ray.",
    ),
    **_group(
        "repairConfiguration",
        refusal="this R function changes the configs, and R code is never run here. Use forbidden "
        "rules or dependent bounds, or repair the values in the runner.",
    ),
    **_group(
        "batchmode --batchmode, sgeCluster --sge-cluster",
        refusal="a runner that submits jobs is not supported. Let it run the solver and print the "
        "cost, and use --ray for a cluster.",
    ),
    **_group(
        "aclib --aclib",
        refusal="AClib's wrappers are not supported. Name a runner that prints `cost time`.",
    ),
    **_group(
        "initConfigurations",
        refusal="an R table cannot be read. Save it with write.table, as configurationsFile.",
    ),
    **_group(
        "parameters",
        refusal="an R object cannot be read. Put the parameters in a parameterFile.",
    ),
}

OLD_NAMES = {
    "hookRun": ("targetRunner", "--hook-run"),
    "hookEvaluate": ("targetEvaluator", "--hook-evaluate"),
    "hookRunParallel": ("targetRunnerParallel", ""),
    "hookRunData": ("targetRunnerData", ""),
    "instanceDir": ("trainInstancesDir", "--instance-dir"),
    "instanceFile": ("trainInstancesFile", "--instance-file"),
    "testInstanceDir": ("testInstancesDir", "--test-instance-dir"),
    "testInstanceFile": ("testInstancesFile", "--test-instance-file"),
    "candidatesFile": ("configurationsFile", "--candidates-file"),
    "nbCandidates": ("nbConfigurations", "--num-candidates"),
    "timeBudget": ("maxTime", "--time-budget"),
}
"""The names of irace 1.x, each with today's name and its own flag."""

FLAGS = {flag: name for name, option in OPTIONS.items() for flag in option.flags}
FLAGS |= {flag: name for name, (_, flag) in OLD_NAMES.items() if flag}


def current_name(name: str) -> str:
    return OLD_NAMES[name][0] if name in OLD_NAMES else name


def with_effect(flags: Mapping[str, str]) -> dict[str, str]:
    return {
        flag: value
        for flag, value in flags.items()
        if not OPTIONS[current_name(FLAGS[flag])].no_effect
    }
