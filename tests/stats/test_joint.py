import numpy as np
import pytest

import stats


def claims(statements):
    return [(statement.a, statement.b) for statement in statements]


@pytest.mark.parametrize(("n", "k", "gap"), [(30, 6, 0.25), (300, 3, 0.06)])
def test_joint_posteriors_agree_with_the_papers_sampler(n, k, gap, rng):
    table = (rng.normal(size=(n, k)) + gap * np.arange(k)).round(1)
    result = stats.joint_comparisons(table, alpha=0.5, draws=40_000)
    drawn = [s for s in result.statements if s.joint_probability is not None]
    weights = rng.dirichlet(np.ones(n + 1), 20_000)
    holds = [
        weights @ np.append(np.heaviside(table[:, s.b] - table[:, s.a], 0.5), 0.5) > 0.5
        for s in drawn
    ]
    assert len(drawn) >= 2
    assert [s.probability for s in drawn] == pytest.approx(np.mean(holds, axis=1), abs=0.012)
    expected = np.logical_and.accumulate(holds).mean(axis=1)
    assert [s.joint_probability for s in drawn] == pytest.approx(expected, abs=0.012)


def test_two_statements_that_each_pass_alone_can_fail_together():
    # 20 wins of 30 each, as in Table 1 of Benavoli et al. (2015), but lost on different problems.
    table = [[1, 0, 2]] * 10 + [[1, 2, 0]] * 10 + [[1, 2, 2]] * 10
    first, second = stats.joint_comparisons(table, control=0, draws=40_000).statements
    assert (round(1 - first.joint_probability, 4), first.accepted) == (0.0307, True)
    assert (round(1 - second.probability, 4), second.accepted) == (0.0307, False)
    assert 1 - second.joint_probability == pytest.approx(2 * 0.0307, abs=0.003)


def test_a_copy_of_a_beaten_algorithm_costs_nothing():
    result = stats.joint_comparisons([[1, 0, 0]] * 10 + [[1, 2, 2]] * 20, control=0)
    assert [s.joint_probability for s in result.accepted] == [result.statements[0].probability] * 2


def test_all_pairs_are_named_and_point_to_the_likelier_winner(auc):
    result = stats.joint_comparisons(auc, direction="maximize")
    probabilities = [s.probability for s in result.statements]
    assert len(probabilities) == 6
    assert probabilities == sorted(probabilities, reverse=True)
    assert min(probabilities) >= 0.5
    assert ("C4.5+m", "C4.5") in claims(result.accepted)


def test_a_control_makes_every_statement_even_the_improbable():
    result = stats.joint_comparisons([[0, 1, np.inf]] * 8, control=1)
    assert claims(result.statements) == [(1, 2), (1, 0)]
    assert claims(result.accepted) == [(1, 2)]


def test_statements_on_too_few_untied_problems_stay_out():
    table = [[0, 1, 1]] * 4 + [[0, 0, 1]] * 6 + [[0, 0, -1]]
    assert claims(stats.joint_comparisons(table, control=0).accepted) == [(0, 1), (0, 2)]
    result = stats.joint_comparisons(table, control=0, min_untied=5)
    assert claims(result.accepted) == [(0, 2)]
    assert result.statements[0].joint_probability is None


def test_a_seed_or_its_generator_fixes_the_result(rng):
    table = rng.normal(size=(30, 8)) + np.linspace(0, 2, 8)
    seeded = stats.joint_comparisons(table, seed=3)
    assert seeded == stats.joint_comparisons(table, seed=np.random.default_rng(3))
    assert seeded != stats.joint_comparisons(table, seed=4)


def test_nothing_is_drawn_when_nothing_can_be_accepted(rng):
    before = rng.bit_generator.state
    assert stats.joint_comparisons([[0, 1, 1], [1, 0, 0]] * 5, seed=rng).accepted == ()
    assert rng.bit_generator.state == before
