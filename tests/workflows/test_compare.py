"""Comparing runs, as against tables of results."""

import numpy as np
import pytest

import seedvision
from seedvision import InputError, compare
from seedvision.core.notice import notice
from tests.cli.running import cli, cli_json
from tests.experiments.trials import letters, run_of, sentences, spacings_mm
from tests.maps import codes


def trial(**more):
    """Disc B misses five times as often as A."""
    discs = [(disc, rate, rep) for disc, rate in (("A", 0.02), ("B", 0.1)) for rep in (1, 2, 3)]
    return [run_of(rate, seed, tag={"disc": disc, "rep": rep}, **more) for seed, (disc, rate, rep) in enumerate(discs)]


def test_the_tags_that_vary_are_the_factors_and_the_indices_the_responses():
    runs = trial()
    comparison = compare(runs)
    assert (comparison.factors, comparison.method) == (("disc",), "iso7256")
    assert list(comparison.responses) == ["qualified_pct", "multiple_pct", "miss_pct", "precision_pct"]
    means = comparison.means().set_index(["response", "level"])
    assert means.loc[("miss_pct", "A"), "mean"] == pytest.approx(
        np.mean([r.result.overall.indices.miss_pct for r in runs[:3]])
    )
    assert means.loc["miss_pct", "letters"].tolist() == ["b", "a"]
    assert comparison.anova().query("response == 'miss_pct'").df.tolist() == [1, 4]
    assert comparison.data().disc.tolist() == list("AAABBB")


def test_a_belt_speed_that_varies_is_a_factor_unless_a_tag_says_it():
    def runs(tagged):
        settings = [(disc, cells, speed) for disc, cells in (("A", 24), ("B", 26)) for speed in (6, 8)] * 2
        return [
            run_of(
                seed=n, cells=cells, belt_speed=f"{speed}km/h", tag={"disc": disc, **({"v": speed} if tagged else {})}
            )
            for n, (disc, cells, speed) in enumerate(settings)
        ]

    assert compare(runs(tagged=True)).factors == ("disc", "v")
    assert compare(untagged := runs(tagged=False)).factors == ("disc", "belt_speed")
    assert "The runs also differ in belt_speed" in compare(untagged, factors="disc").warnings[0].message


def test_a_tag_named_block_is_the_block():
    runs = [run_of(seed=n, tag={"disc": "AB"[n % 2], "区组": n // 2}) for n in range(6)]
    assert (compare(runs).factors, compare(runs).block) == (("disc",), "区组")


def test_one_run_a_disc_is_compared_by_bootstrap_and_says_what_that_leaves_out():
    runs = [run_of(rate, n, tag={"disc": "ABC"[n]}) for n, rate in enumerate((0.02, 0.03, 0.2))]
    comparison = compare(runs, responses="漏播指数")
    disc = comparison.responses["miss_pct"].factors["disc"]
    assert (comparison.analysis, letters(disc)) == ("bootstrap", {"A": "b", "B": "b", "C": "a"})
    assert disc.levels["C"].ci95 == runs[2].result.overall.indices.ci95["miss_pct"]
    assert "Run-to-run variation is not covered" in comparison.warnings[0].message


def test_single_runs_of_one_disc_are_seldom_parted_and_a_plain_difference_is_found():
    def parted(first, second):
        found = compare([first, second], responses=["miss", "precision"]).responses.values()
        return [len(set(letters(response.factors["run"]).values())) == 2 for response in found]

    alike, worse = [run_of(0.04, seed) for seed in range(200)], [run_of(0.16, seed) for seed in range(200, 220)]
    assert np.all(np.mean([parted(*pair) for pair in zip(alike[::2], alike[1::2], strict=True)], axis=0) <= 0.07)
    assert sum(parted(*pair)[0] for pair in zip(alike, worse, strict=False)) >= 19


@pytest.mark.parametrize(
    ("odd", "message"),
    [
        ({"method": "tnj1470", "tag": {"disc": "B"}}, r"different methods.*iso7256.*tnj1470 \(odd\)"),
        ({"mode": "drill", "tag": {"disc": "B"}}, r"different modes.*drill \(odd\)"),
        ({}, "These runs have no tag 'disc': odd"),
    ],
)
def test_a_run_that_does_not_belong_is_named(odd, message):
    with pytest.raises(InputError, match=message):
        compare([*trial(), run_of(name="odd", **odd)])


def test_another_target_is_warned_of():
    runs = [*trial()[:3], *trial(target="220mm")[3:]]
    assert "conditions_differ" in codes(compare(runs))


def test_a_runs_warning_is_quoted_but_a_fault_of_its_disc_is_not():
    cut, cell = (
        notice("video_truncated", "The video is cut short.", "视频不完整。"),
        notice("disc_cell", "Cell 3.", "型孔 3。"),
    )
    runs = [
        *trial(),
        *(run_of(seed=9, name=f"x{n}", tag={"disc": "A"}, warnings=[w]) for n, w in enumerate((cut, cell))),
    ]
    comparison = compare(runs)
    assert [each.message for each in comparison.warnings if each.code == "runs_have_warnings"] == [
        "x0: The video is cut short."
    ]
    assert [each.name for each in comparison.observations if each.warnings] == ["x0"]


@pytest.fixture
def folders(tmp_path):
    for seed, disc in enumerate("AABB"):
        table = tmp_path / f"{seed}.csv"
        table.write_text("\n".join(["spacing_mm", *map(str, spacings_mm(0.02 if disc == "A" else 0.3, seed, 60))]))
        seedvision.analyze(table, target="250mm", tag={"disc": disc}, out=tmp_path / "runs" / f"run-{seed}")
    return tmp_path / "runs"


def test_run_folders_are_taken_by_their_parent_or_a_wildcard_and_each_once(folders):
    for inputs in ([folders], [folders / "run-*"], [folders, folders / "run-1" / "result.json"]):
        found = cli_json("compare", *inputs, "--response", "miss")
        assert [each["name"] for each in found["observations"]] == list("0123")
    assert "disc = A" in cli("compare", folders).stdout


def test_one_file_measured_twice_is_no_replicate(folders):
    seedvision.analyze(folders / "run-0", name="again", out=folders / "run-4")
    comparison = compare(folders)
    assert "same_input" in codes(comparison)
    assert "is better than B" in sentences(comparison)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--factor", "disk"], "Unknown factor 'disk'. Did you mean 'disc'?"),
        (["--response", "mis_pct"], "Did you mean 'miss_pct'?"),
        (["--response", "empty_pct"], "it has no empty_pct"),
        (["--test", "scheffe"], "tukey, duncan, lsd"),
        (["--alpha", "5"], "--alpha must be from"),
        (["--goal", "miss=low"], "NAME=max or NAME=min"),
    ],
)
def test_a_wrong_flag_is_named(folders, words, message):
    done = cli("compare", folders, *words)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
