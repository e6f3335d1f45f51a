"""Statistical tests for comparing algorithms.

A table is a DataFrame or an array with a row for each problem and a column for each algorithm.
Bad input raises ValueError. Importing this package loads neither pandas nor scipy.stats.
"""

from stats._adjust import Adjustment, adjust, rom_multipliers
from stats._bayesian_friedman import BayesianFriedmanResult, bayesian_friedman
from stats._bayesian_sign import BayesianSignResult, bayesian_sign_test, indistinguishability
from stats._checks import (
    CheckResult,
    Histogram,
    QQPoints,
    Replicability,
    histogram,
    levene,
    normality,
    qq_points,
    replicability,
)
from stats._compare import compare
from stats._compare.result import Comparison, Posterior
from stats._contrast import contrast_estimation
from stats._critical import (
    approximate_rank_sum_p,
    critical_difference,
    critical_rank_sum_difference,
)
from stats._cross_validation import (
    BayesianTResult,
    NormalGamma,
    PoissonResult,
    bayesian_correlated_t,
    correlated_t,
    poisson_test,
)
from stats._e_values import sign_e_value
from stats._families import against_control, all_pairs, bonferroni_dunn, dunnett, nemenyi, tukey
from stats._input import Alternative, Direction
from stats._joint import JointComparisons, Statement, joint_comparisons
from stats._logical import exhaustive_sets
from stats._multiple_sign import MultipleSignCritical, multiple_sign_critical, multiple_sign_test
from stats._omnibus import (
    OmnibusResult,
    aligned_ranks,
    friedman,
    iman_davenport,
    quade,
    repeated_measures_anova,
)
from stats._paired import SignResult, TResult, paired_t, sign_critical_wins, sign_test
from stats._posthoc import PairTest, control_p_values
from stats._rank_sums import exact_rank_sum_p, rank_sum_distribution
from stats._ranks import mean_ranks, ranks
from stats._trend import PageResult, page_convergence, page_trend
from stats._wilcoxon import WilcoxonResult, wilcoxon

__all__ = [
    "Adjustment",
    "Alternative",
    "BayesianFriedmanResult",
    "BayesianSignResult",
    "BayesianTResult",
    "CheckResult",
    "Comparison",
    "Direction",
    "Histogram",
    "JointComparisons",
    "MultipleSignCritical",
    "NormalGamma",
    "OmnibusResult",
    "PageResult",
    "PairTest",
    "PoissonResult",
    "Posterior",
    "QQPoints",
    "Replicability",
    "SignResult",
    "Statement",
    "TResult",
    "WilcoxonResult",
    "adjust",
    "against_control",
    "aligned_ranks",
    "all_pairs",
    "approximate_rank_sum_p",
    "bayesian_correlated_t",
    "bayesian_friedman",
    "bayesian_sign_test",
    "bonferroni_dunn",
    "compare",
    "contrast_estimation",
    "control_p_values",
    "correlated_t",
    "critical_difference",
    "critical_rank_sum_difference",
    "dunnett",
    "exact_rank_sum_p",
    "exhaustive_sets",
    "friedman",
    "histogram",
    "iman_davenport",
    "indistinguishability",
    "joint_comparisons",
    "levene",
    "mean_ranks",
    "multiple_sign_critical",
    "multiple_sign_test",
    "nemenyi",
    "normality",
    "page_convergence",
    "page_trend",
    "paired_t",
    "poisson_test",
    "qq_points",
    "quade",
    "rank_sum_distribution",
    "ranks",
    "repeated_measures_anova",
    "replicability",
    "rom_multipliers",
    "sign_critical_wins",
    "sign_e_value",
    "sign_test",
    "tukey",
    "wilcoxon",
]
