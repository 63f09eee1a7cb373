"""What start-seedvision.bat runs: install seedvision beside itself if need be, then open the web app.

This runs before anything is installed, so it uses the standard library alone.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
WORKSPACE = Path.home() / "seedvision-runs"  # outside the project, so that replacing the project loses no run
SETTING_UP = """\
Setting up seedvision. This takes a few minutes, the first time only.
正在安装 seedvision，仅首次运行需要几分钟。"""
FAILED_ONLINE = """\
Setting up failed; the lines above say why. It needs the internet. For a computer without it, see docs/install.md.
安装失败，原因见上文。安装需要联网；无法联网的电脑请参阅 docs/install.md。"""
FAILED_OFFLINE = """\
Setting up from the wheels folder failed; the lines above say why.
The wheels must be made with this computer's version of Python: see docs/install.md.
从 wheels 文件夹安装失败，原因见上文。制作 wheels 时使用的 Python 版本必须与本机相同，请参阅 docs/install.md。"""

FAILED_FOLDER = """\
seedvision cannot be set up in this folder. Close any other seedvision window, or move the folder to one of your own.
无法在此文件夹中安装。请关闭其他 seedvision 窗口，或将整个文件夹移到自己有写入权限的位置。"""


def offline_wheel(project: Path) -> Path | None:
    """The newest seedvision wheel in the `wheels` folder, if there is such a folder."""
    return max((project / "wheels").glob("seedvision-*.whl"), key=lambda path: path.stat().st_mtime, default=None)


def fingerprint(project: Path) -> str:
    """Changes when what would be installed changes."""
    wheel = offline_wheel(project)
    files = [wheel] if wheel else [project / "pyproject.toml", *sorted((project / "src").rglob("*"))]
    digest = hashlib.sha256(sys.version.encode())
    for path in files:
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.read_bytes())
    return digest.hexdigest()


def pip_arguments(project: Path) -> list[list[str]]:
    wheel = offline_wheel(project)
    if wheel is None:
        return [[str(project)]]
    # pip takes a wheel of the installed version for installed, so the second step replaces it regardless.
    return [
        ["--no-index", "--find-links", str(wheel.parent), str(wheel)],
        ["--no-index", "--no-deps", "--force-reinstall", str(wheel)],
    ]


def is_of_another_python(folder: Path) -> bool:
    """On Windows every version shares one site-packages, where pip would take the old binaries for installed."""
    settings = folder / "pyvenv.cfg"
    ours = f"version = {sys.version_info.major}.{sys.version_info.minor}."
    return settings.exists() and ours not in settings.read_text("utf-8", errors="replace")


def set_up(project: Path) -> Path | None:
    """The Python that has seedvision installed, or None if installing failed."""
    folder = project / ".venv-app"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "installed.txt", fingerprint(project)
    if python.exists() and stamp.exists() and stamp.read_text("ascii") == wanted:
        return python
    print(SETTING_UP, flush=True)
    venv.create(folder, with_pip=True, clear=is_of_another_python(folder))
    for arguments in pip_arguments(project):
        if subprocess.call([python, "-m", "pip", "install", "--disable-pip-version-check", *arguments]):
            return None
    stamp.write_text(wanted, "ascii")
    return python


def main() -> int:
    try:
        python = set_up(PROJECT)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        print(error, FAILED_FOLDER, sep="\n")
        return 1
    if python is None:
        print(FAILED_OFFLINE if offline_wheel(PROJECT) else FAILED_ONLINE)
        return 1
    try:
        return subprocess.call([python, "-m", "seedvision", "serve", "--open", "--workspace", WORKSPACE, *sys.argv[1:]])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
