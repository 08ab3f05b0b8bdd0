"""Training keeps what it has made only for as long as its inputs stay the same."""

from training.cache import digest, kept


def test_a_changed_input_is_made_anew(tmp_path):
    source, made = tmp_path / "clip.beats", []

    def make():
        made.append(source.read_text())
        return made[-1]

    for text in ("0.5", "0.5", "0.75", "0.5"):
        source.write_text(text)
        assert kept(tmp_path, "beats", digest(source, "a setting"), make) == text
    assert made == ["0.5", "0.75"]
    assert digest(source, "a setting") != digest(source, "another")


def test_code_counts_but_its_comments_do_not(tmp_path):
    digests = []
    for text in ("x = 1\n", "x = 1  # why\n", "x = 22\n"):
        (tmp_path / "module.py").write_text(text)
        digests.append(digest(tmp_path / "module.py"))
    assert digests[0] == digests[1] != digests[2]
