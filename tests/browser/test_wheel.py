import shutil
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests.browser.steps import answer
from tests.support import ROOT, serving

PACKAGES = ("analytics", "cache", "dashboard", "overhaul")


def test_the_wheel_holds_every_file_and_serves_from_an_empty_folder(new_page, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {file.relative_to(source).as_posix() for file in source.rglob("*") if file.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert expected - set(wheel.namelist()) == set()
        wheel.extractall(site)

    with serving(tmp_path / "empty" / "home", env={"PYTHONPATH": str(site)}) as url:
        page = new_page(f"{url}/lock-and-dam")
        expect(answer(page)).to_contain_text("91.1%")
        expect(page.locator("text", has_text="4 of 14 needed")).to_be_visible()
        expect(page.get_by_role("heading", level=1)).to_have_css("font-size", "32px")  # the theme
