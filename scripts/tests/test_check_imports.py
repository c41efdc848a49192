import subprocess
from pathlib import Path

import pytest

CHECK = Path(__file__).parents[1] / "check-imports"

SOUND = {
    "lib.rs": "mod high;\nmod low;\npub use high::Top;\npub use low::Bottom;\n",
    "low/mod.rs": "mod one;\nmod two;\npub use one::Bottom;\n",
    "low/one.rs": '// crate::high::Top\npub struct Bottom;\nconst TEXT: &str = "crate::Top";\n'
    "#[cfg(test)]\nmod tests {\n    use crate::Top;\n}\n",
    "low/two.rs": "use super::Bottom;\npub struct Side;\n"
    "pub(crate) mod inner {\n    use super::Side;\n}\n",
    "high.rs": "use crate::{Bottom, low::{self, one}};\npub struct Top;\n",
}


def check(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return subprocess.run([CHECK, folder], capture_output=True, text=True, check=False)


def test_imports_that_run_one_way_pass(tmp_path):
    assert check(tmp_path, SOUND).returncode == 0


@pytest.mark.parametrize(
    ("name", "added"),
    [
        ("low/one.rs", "use super::two::Side;"),
        ("low/one.rs", "use crate::{Top as Other};"),
        ("low/one.rs", "fn make() { crate::high::Top::new(); }"),
        ("low/one.rs", "pub mod inner {\n    use super::super::two::Side;\n}"),
        # No file leads back to this one, but its folder does.
        ("low/two.rs", "use crate::high::Top;"),
    ],
)
def test_a_new_circle_fails_and_is_named(tmp_path, name, added):
    result = check(tmp_path, SOUND | {name: added + "\n" + SOUND[name]})
    assert result.returncode == 1
    assert "circle:" in result.stderr
    assert f"{name} uses" in result.stderr


def test_a_folder_without_sources_fails(tmp_path):
    assert check(tmp_path, {}).returncode == 1
