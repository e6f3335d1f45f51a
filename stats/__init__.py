"""Statistical tests for comparing algorithms.

A table is a DataFrame or an array with a row for each problem and a column for each algorithm.
Bad input raises ValueError. Importing this package loads neither pandas nor scipy.stats.
"""

from stats._adjust import adjust, rom_multipliers
from stats._bayesian_friedman import bayesian_friedman
from stats._bayesian_sign import bayesian_sign_test, indistinguishability
from stats._bayesian_signed_rank import bayesian_signed_rank
from stats._checks import histogram, levene, normality, qq_points
from stats._compare import compare
from stats._compare.result import Comparison
from stats._contrast import contrast_estimation
from stats._critical import (
    approximate_rank_sum_p,
    critical_difference,
    critical_rank_sum_difference,
)
from stats._cross_validation import NormalGamma, bayesian_correlated_t, correlated_t, poisson_test
from stats._e_values import sign_e_value
from stats._families import against_control, all_pairs, bonferroni_dunn, dunnett, nemenyi, tukey
from stats._joint import joint_comparisons
from stats._logical import exhaustive_sets
from stats._multiple_sign import multiple_sign_critical, multiple_sign_test
from stats._omnibus import aligned_ranks, friedman, iman_davenport, quade, repeated_measures_anova
from stats._paired import paired_t, sign_critical_wins, sign_test
from stats._posthoc import control_p_values
from stats._rank_sums import exact_rank_sum_p, rank_sum_distribution
from stats._ranks import mean_ranks, ranks
from stats._replicability import replicability
from stats._trend import page_convergence, page_trend
from stats._wilcoxon import wilcoxon

__all__ = [
    "Comparison",
    "NormalGamma",
    "adjust",
    "against_control",
    "aligned_ranks",
    "all_pairs",
    "approximate_rank_sum_p",
    "bayesian_correlated_t",
    "bayesian_friedman",
    "bayesian_sign_test",
    "bayesian_signed_rank",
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
