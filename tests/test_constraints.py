from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pwsgd_lite import Box, L1Ball, L2Ball, exact, pwsgd, solve
from pwsgd_lite.constraints import active_set, project_in_norm
from pwsgd_lite.constraints.projection import projector
from pwsgd_lite.constraints.support import supporting_plane
from tests.references import least_squares, regression

SETS = [L1Ball(1.0), L2Ball(1.0), Box(-0.3, 0.5), Box(0, np.inf)]


class Disguised:
    """A built-in set that shows nothing but its Euclidean projection."""

    def __init__(self, constraint):
        self.project = Mock(wraps=constraint.project)  # which counts its calls


def metric(rng, d, kappa):
    U, V = (np.linalg.qr(rng.standard_normal((d, d)))[0] for _ in range(2))
    return U * np.geomspace(1, kappa, d) @ V


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    st.sampled_from(SETS),
    st.integers(1, 12),
    st.sampled_from([1, 3, 30, 1e4]),
    st.integers(0),
)
def test_projection_matches_scipy_from_any_warm_start(constraint, d, kappa, seed):
    rng = np.random.default_rng(seed)
    M, (z, start) = metric(rng, d, kappa), 2 * rng.standard_normal((2, d))
    expected = least_squares(M, M @ z, constraint)
    warm = projector(constraint, M)(z, constraint.project(start))
    for x in (project_in_norm(constraint, z, M), warm):
        np.testing.assert_allclose(x, expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("constraint", SETS)
def test_no_feasible_point_is_nearer_when_columns_are_in_wild_units(constraint, seed):
    rng = np.random.default_rng(seed)
    scales = rng.permutation(np.logspace(-6, 9, 6))
    M, z = metric(rng, 6, 10) * scales, rng.standard_normal(6) / scales
    x = project_in_norm(constraint, z, M)
    np.testing.assert_allclose(constraint.project(x), x, rtol=1e-9, atol=1e-15)
    for size in np.logspace(-9, 0, 200):
        nudge = size * rng.standard_normal(6) * (rng.random(6) < 0.4) / scales
        other = constraint.project(x + nudge)
        assert np.linalg.norm(M @ (x - z)) <= np.linalg.norm(M @ (other - z)) + 1e-7


@pytest.mark.parametrize("kappa", [2, 30, 1e3])
@pytest.mark.parametrize("constraint", SETS)
def test_a_set_known_only_by_its_euclidean_projection(constraint, kappa):
    rng = np.random.default_rng(0)
    M = metric(rng, 6, kappa)
    project = projector(Disguised(constraint), M)
    for z in 2 * rng.standard_normal((4, 6)):
        x, expected = project(z, np.zeros(6)), least_squares(M, M @ z, constraint)
        distance, least = (np.linalg.norm(M @ (v - z)) for v in (x, expected))
        assert distance == pytest.approx(least, rel=1e-5)


@pytest.mark.parametrize("p", [1, 2])
def test_an_own_set_works_in_every_solver(p):
    (A, b), ball = regression(n=4000), L1Ball(0.8)
    A, own = A * [1, 3, 10, 30], Disguised(ball)
    best = exact(A, b, p, constraint=ball).objective
    assert exact(A, b, p, constraint=own).objective == pytest.approx(best, rel=1e-5)
    assert solve(A, b, p, constraint=own, rng=0).objective < 1.001 * best
    options = {"step_size": 0.01, "n_iter": 50, "batch_size": 20, "rng": 0}
    fits = [pwsgd(A, b, p, constraint=c, **options).x for c in (own, ball)]
    np.testing.assert_allclose(*fits, atol=1e-6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: L1Ball(0), "radius must be a positive.*got 0"),
        (lambda: L2Ball(np.nan), "radius must be a positive.*got nan"),
        (lambda: Box([0, 2], 1), r"empty.*lower=2.0 and upper=1.0 \(entry 1\)"),
        (lambda: Box(np.inf, np.inf), "empty"),
        (lambda: Box([0, 0], [1, 1, 1]), r"shapes \(2,\) and \(3,\)"),
        (
            lambda: exact(np.eye(2), [1, 1], constraint=Box([0] * 3, 1)),
            "column of A, 2",
        ),
        (lambda: exact(np.eye(2), [1, 1], constraint="l1"), "project.*got 'l1'"),
    ],
)
def test_bad_sets_are_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("seed", range(20))
def test_a_point_whose_projection_is_the_tip_of_an_own_cone(seed):
    rng = np.random.default_rng(seed)
    M, Q = metric(rng, 4, 100), metric(rng, 4, 1)
    cone = SimpleNamespace(project=lambda x: Q @ np.maximum(x @ Q, 0))
    z = -np.linalg.solve(M.T @ M, Q @ np.ones(4))  # the distance rises along each edge
    x = project_in_norm(cone, z, M)
    np.testing.assert_allclose(x, 0, atol=1e-12)


def test_under_a_mild_metric_an_own_set_gets_every_digit_from_few_projections():
    rng, ball = np.random.default_rng(0), L2Ball(1.0)
    M, z, own = metric(rng, 6, 3), 2 * rng.standard_normal(6), Disguised(ball)
    x = project_in_norm(own, z, M)
    np.testing.assert_allclose(x, least_squares(M, M @ z, ball), atol=1e-11)
    assert own.project.call_count < 3 * np.log(1e13)  # Nesterov's rate, for κ = 3


def test_planes_kept_from_earlier_projections_do_not_mislead_later_ones():
    rng, box = np.random.default_rng(0), Box(-0.1, 0.1)
    M = metric(rng, 3, 30)
    project = projector(Disguised(box), M)
    for z in 0.1 * rng.standard_normal((30, 3)):
        expected = least_squares(M, M @ z, box)
        np.testing.assert_allclose(project(z, np.zeros(3)), expected, atol=1e-8)


@pytest.mark.parametrize("size", [1e-3, 1e3])
@pytest.mark.parametrize("constraint", SETS[:3])
def test_a_supporting_plane_touches_the_set(constraint, size):
    for normal in size * np.random.default_rng(0).standard_normal((5, 3)):
        farthest = constraint.project(1e9 / size * normal)
        _, level = supporting_plane(constraint, np.zeros(3), normal, np.inf)
        assert level == pytest.approx(normal @ farthest)


def test_a_supporting_plane_leaves_out_the_far_walls_of_a_box():
    box, x = Box(-1, [1, 1e6, np.inf, 1]), np.array([1.0, 0.0, 0.0, -0.9])
    normal, level = supporting_plane(box, x, np.array([2.0, 1.0, 1.0, -3.0]), limit=1)
    assert list(normal) == [2, 0, 0, -3] and level == 2 + 3


@pytest.mark.parametrize("constraint", SETS)
@pytest.mark.parametrize(
    "M",
    [np.diag([1.0, 2.0, 1.5]), 3 * np.eye(3), np.diag([1.0, -1.0, 40.0])],
    ids=["mild", "round", "steep"],
)
def test_a_diagonal_metric(constraint, M):
    z = np.array([2.0, -1.5, 1.0])
    expected = least_squares(M, M @ z, constraint)
    np.testing.assert_allclose(project_in_norm(constraint, z, M), expected, atol=1e-9)


@pytest.mark.parametrize("unit", [1e-100, 1e100])
@pytest.mark.parametrize("kappa", [3, 30])
@pytest.mark.parametrize("constraint", SETS)
def test_the_units_of_the_metric_do_not_matter(constraint, kappa, unit):
    rng = np.random.default_rng(0)
    M, z = metric(rng, 5, kappa), 2 * rng.standard_normal(5)
    x, expected = (project_in_norm(constraint, z, c * M) for c in (unit, 1))
    np.testing.assert_allclose(x, expected, atol=1e-11)


@pytest.mark.parametrize("kappa", [3, 30])
@pytest.mark.parametrize("constraint", SETS)
def test_a_point_inside_or_one_that_has_overflowed_is_left_alone(constraint, kappa):
    project = projector(constraint, metric(np.random.default_rng(0), 3, kappa))
    for z in np.array([[0.1, 0.2, 0.3], [np.inf, -1, np.nan]]):
        np.testing.assert_array_equal(project(z, np.zeros(3)), z)


@pytest.mark.parametrize(
    "spectrum", [[4.9, 1, 1, 1], [4.9, 4.9, 4.9, 1], [1e3, 1, 1, 1], [1e3, 1e3, 1e3, 1]]
)
def test_one_odd_direction_costs_no_digits_and_few_projections(spectrum):
    """On a flat face only the metric sets the pace, and the answer is a formula."""
    rng = np.random.default_rng(0)
    Q, z = metric(rng, 4, 1), rng.standard_normal(4)
    M, normal = np.array(spectrum)[:, None] * Q, np.array([1, 9, 0, 1]) @ Q / 83**0.5
    plane = Disguised(SimpleNamespace(project=lambda x: x - (x @ normal) * normal))
    along = np.linalg.solve(M.T @ M, normal)
    expected = z - (z @ normal) / (along @ normal) * along
    np.testing.assert_allclose(project_in_norm(plane, z, M), expected, atol=1e-9)
    assert plane.project.call_count < 1.2 * 4.9 * np.log(1e13)  # Nesterov's rate


@pytest.mark.parametrize("constraint", [L1Ball(3.0), Box(-1, 1)])
def test_from_the_answer_itself_one_face_is_enough(constraint, monkeypatch):
    rng, solves = np.random.default_rng(0), Mock(wraps=active_set.qr_without_q)
    monkeypatch.setattr(active_set, "qr_without_q", solves)
    project = projector(constraint, metric(rng, 8, 30) / 30)
    for z in 2 * rng.standard_normal((5, 8)):
        x = project(z, np.zeros(8))
        solves.reset_mock()
        np.testing.assert_allclose(project(z, x), x, atol=1e-12)
        assert solves.call_count == 1


@pytest.mark.parametrize(("d", "distance"), [(26, 1), (3, 1e4)])
def test_a_curved_own_set_in_many_dimensions_or_from_far_away(d, distance):
    rng, ball = np.random.default_rng(0), L2Ball(1.0)
    M, z = metric(rng, d, 30), distance * rng.standard_normal(d)
    x = project_in_norm(Disguised(ball), z, M)
    np.testing.assert_allclose(x, least_squares(M, M @ z, ball), atol=1e-4)


def test_kept_planes_make_a_second_visit_to_a_point_cheap():
    rng, own = np.random.default_rng(0), Disguised(L1Ball(1.0))
    project, points = projector(own, metric(rng, 6, 30)), rng.standard_normal((2, 6))
    for z in points:
        project(z, np.zeros(6))
    own.project.reset_mock()
    project(points[0], np.zeros(6))
    assert own.project.call_count == 2  # z is outside, and the first try is inside
