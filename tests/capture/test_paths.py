import PIL.Image
import pytest

from seedvision.capture.source import expand_inputs, open_source
from seedvision.core.errors import InputError

PHOTOS = ["IMG_9.JPG", "img_10.png", "IMG_10 (2).jpg", "IMG_100.jpg"]


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "试验 [1]"
    (folder / "old.jpg").mkdir(parents=True)
    for name in PHOTOS:
        PIL.Image.new("RGB", (8, 6)).save(folder / name)
    for name in ("Thumbs.db", "._IMG_9.JPG", ".DS_Store", "desktop.ini", "notes.txt", "IMG_9.MOV"):
        (folder / name).write_bytes(b"junk")
    return folder


def test_a_folder_is_its_photos_in_natural_order(folder):
    source = open_source([folder])
    assert (source.kind, source.frame_count, source.size_px) == ("photos", 4, (8, 6))
    assert [(frame.index, frame.name) for frame in source.frames()] == list(enumerate(PHOTOS))


def test_wildcards_are_opened_out_where_the_shell_did_not(folder):
    assert [path.name for path in expand_inputs([f"{folder}/IMG_1*.jpg"])] == PHOTOS[2:]


def test_a_bare_star_means_the_photos_whoever_opens_it_out(folder):
    (folder / "old.jpg").rmdir()
    (folder / "IMG_9.MOV").unlink()
    (folder / "notes.txt").unlink()
    for inputs in ([f"{folder}/*"], sorted(folder.iterdir())):
        assert [path.name for path in open_source(inputs).paths] == PHOTOS


def test_files_named_one_by_one_keep_their_order(folder):
    names = ["img_10.png", "IMG_100.jpg", "IMG_9.JPG"]
    assert [path.name for path in open_source([folder / name for name in names]).paths] == names


@pytest.mark.parametrize(
    ("name", "words"), [("gone.mp4", "no such file"), ("*.avi", "no file matches"), ("old.jpg", "no photos or videos")]
)
def test_nothing_there_is_said_by_name(folder, name, words):
    with pytest.raises(InputError, match=words) as refusal:
        expand_inputs([folder / name])
    assert name in refusal.value.text.zh


def test_a_bad_photo_in_a_series_is_named(folder):
    (folder / "IMG_50.jpg").write_bytes(b"not a picture")
    with pytest.raises(InputError, match="IMG_50"):
        list(open_source([folder]).frames())
