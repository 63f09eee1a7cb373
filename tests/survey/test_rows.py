import numpy as np
import pytest

from seedvision.survey.rows import find_rows


def sow(random, offsets_mm, spacing_mm, length_mm, *, scatter_mm=6.0, sway_mm=0.0, angle_deg=0.0):
    """Points, their rows, and their true distances along a row that sways with a wavelength of 6 m."""
    x = np.linspace(0, length_mm, 4000)
    y = sway_mm * np.sin(x * 2 * np.pi / 6000)
    arc = np.concatenate([[0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))])
    curve, heading = x + 1j * y, np.gradient(x + 1j * y)
    points, rows, alongs = [], [], []
    for row, offset in enumerate(offsets_mm):
        along = np.arange(random.uniform(0, spacing_mm), length_mm, spacing_mm)
        along = np.sort(np.clip(along + random.normal(0, 0.12 * spacing_mm, len(along)), 0, length_mm))
        normal = 1j * np.interp(along, arc, heading / abs(heading))
        points.append(np.interp(along, arc, curve) + 1j * offset + normal * random.normal(0, scatter_mm, len(along)))
        rows += [row] * len(along)
        alongs.append(along)
    turned = np.concatenate(points) * np.exp(1j * np.radians(angle_deg))
    return np.column_stack([turned.real, turned.imag]), np.array(rows), np.concatenate(alongs)


SCENES = {
    "one short row": ([0], 45, 350, {"scatter_mm": 10}),
    "a strip": ([0, 300, 600, 900, 1500, 1900], 120, 1400, {}),
    "a long swaying row": ([0], 250, 20_000, {"sway_mm": 120}),
    "swaying together": ([0, 300, 600], 100, 12_000, {"sway_mm": 200}),
    "short dense drills": (range(0, 1500, 150), 15, 400, {}),
    "a broad drilled band": ([0], 12, 2000, {"scatter_mm": 22}),
    "twin rows": ([0, 120], 200, 3000, {}),
}


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("seed", range(4))
def test_rows_are_found_at_any_angle_and_measured_along_each(name, seed):
    random = np.random.default_rng(seed)
    *shape, options = SCENES[name]
    points, truth, along = sow(random, *shape, angle_deg=random.uniform(-40, 130), **options)
    rows = find_rows(points)
    turned = points @ rows.turn.T
    assert rows.assign(turned).tolist() == truth.tolist()
    for row, line in enumerate(rows.lines):
        errors = np.diff(line.locate(turned[truth == row])[0]) - np.diff(along[truth == row])
        assert np.sqrt(np.mean(errors**2)) < 1.0


@pytest.mark.parametrize("seed", range(6))
def test_strays_make_no_row_and_join_none(seed):
    random = np.random.default_rng(seed)
    points, truth, _ = sow(random, [0, 500], 150, 4000)
    strays = random.uniform([0, -500], [4000, 1000], (25, 2))
    strays = strays[np.abs(np.abs(strays[:, 1] - 250) - 250) > 70]
    rows = find_rows(np.vstack([points, strays]))
    assert rows.assign(np.vstack([points, strays]) @ rows.turn.T).tolist() == [*truth, *[-1] * len(strays)]


def test_a_count_brings_out_a_thin_row_or_keeps_only_the_fullest():
    random = np.random.default_rng(0)
    points = np.vstack([sow(random, [0], 50, 2000)[0], sow(random, [400], 500, 2000)[0]])
    assert [len(find_rows(points, count=count).lines) for count in (None, 1, 2, 3)] == [1, 1, 2, 2]


@pytest.mark.parametrize("points", [[], [[0, 0]], [[5, 5]] * 4, [[0, 0], [1e7, 3e6], [2e7, 6e6]]])
def test_degenerate_points_give_at_most_one_row(points):
    assert len(find_rows(np.array(points, dtype=float).reshape(-1, 2)).lines) <= 1
