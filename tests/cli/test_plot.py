import re
import shutil
import sys

from beatscale.cli import main

from ..support.tools import EXAMPLE


def test_plot(tmp_path):
    song = shutil.copy(EXAMPLE, tmp_path / "$\\odd$ 曲.mp3")
    assert main(["plot", str(song), str(tmp_path / "all.svg"), "--detector", "all"]) == 0
    titles = re.findall(r"<!-- (\w+): 11[78]\.\d\d BPM", (tmp_path / "all.svg").read_text("utf-8"))
    assert titles == ["cbd", "tbd", "pbd"]
    assert main(["plot", str(song), "-o", str(tmp_path / "none.png"), "--start", "99"]) == 0
    assert (tmp_path / "none.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["plot", str(EXAMPLE), "out.png"]) == 1
    assert "beatscale[plot]" in capsys.readouterr().err
