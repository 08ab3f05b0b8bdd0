"""A tagged file keeps all that the old one had besides its content, or stays as it was."""

import errno
import os
import struct
import subprocess
import sys
import time
from unittest import mock

import pytest

from beatscale import FormatError, read_tag, write_tag
from beatscale.tags import attributes, id3v2, rewrite

from ..support.tools import EXAMPLE, ROOT
from .id3 import AUDIO, RESULT, frame, tag

# Linux's form: a version, then the rights of the owner, user 1234, the group, the mask and others.
ACL = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 4, 1234, 4, 0, -1, 16, 4, -1, 32, 0, -1)
linux = pytest.mark.skipif(sys.platform != "linux", reason="sets attributes as Linux does")


def attributes_of(path):
    return {name: os.getxattr(path, name) for name in os.listxattr(path)}


def deny(*_):
    raise PermissionError(errno.EPERM, "Operation not permitted")


def assert_refused(path, kind, cause):
    old, neighbours = path.read_bytes(), set(path.parent.iterdir())
    with pytest.raises(kind, match=cause) as caught:
        write_tag(path, RESULT)
    assert str(path) in str(caught.value)
    assert (path.read_bytes(), set(path.parent.iterdir())) == (old, neighbours)


def test_a_symbolic_link_and_the_mode_stay(path):
    (link := path.with_name("link.mp3")).symlink_to(path)
    path.chmod(0o640)
    write_tag(link, RESULT)
    assert link.is_symlink() and read_tag(path) == RESULT and path.stat().st_mode & 0o777 == 0o640


def test_hard_links_are_not_separated(path):
    os.link(path, path.with_name("twin.mp3"))
    assert_refused(path, OSError, "one of 2 hard links")


def test_a_read_only_file_is_refused(path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions would not stop root
    assert_refused(path, PermissionError, "Permission denied")


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_stays_or_it_is_refused(path, monkeypatch):
    os.chown(path, 1234, 5678)
    with monkeypatch.context() as patch:
        patch.setattr(os, "chown", deny)
        assert_refused(path, PermissionError, "would lose its owner, group")
    write_tag(path, RESULT)
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


@linux
@pytest.mark.parametrize("through", ["os", "the C library, as on macOS"])
def test_attributes_and_the_acl_stay(through, path, monkeypatch):
    wanted = {"user.rating": b"\0five", "user.empty": b"", "system.posix_acl_access": ACL}
    for name, value in wanted.items():
        os.setxattr(path, name, value)
    before = attributes_of(path), path.stat().st_mode
    with monkeypatch.context() as patch:
        for name in ("listxattr", "getxattr", "setxattr") * (through != "os"):
            patch.delattr(os, name)
        assert write_tag(path, RESULT)
    assert (attributes_of(path), path.stat().st_mode) == before and before[0].keys() >= {*wanted}


@linux
def test_the_folders_default_acl_is_not_gained(path):
    os.setxattr(path.parent, "system.posix_acl_default", ACL)
    write_tag(path, RESULT)
    assert "system.posix_acl_access" not in attributes_of(path)


@linux
def test_an_attribute_that_cannot_be_set_is_not_lost(path, monkeypatch):
    os.setxattr(path, "user.rating", b"5")
    monkeypatch.setattr(os, "setxattr", deny)
    assert_refused(path, PermissionError, "extended attribute user.rating")


def test_the_acl_of_macos_on_a_mock(path, monkeypatch):
    libc = mock.Mock()
    libc.acl_get_file.side_effect = lambda name, _: 42 if name == os.fsencode(path) else None
    monkeypatch.setattr(attributes, "_libc", lambda: libc)
    monkeypatch.setattr(attributes, "_attribute_calls", lambda: None)
    monkeypatch.setattr(attributes, "sys", mock.Mock(platform="darwin"))
    libc.acl_set_file.return_value = -1
    assert_refused(path, PermissionError, "would lose its ACL")
    libc.acl_set_file.return_value = 0
    assert write_tag(path, RESULT) and libc.acl_set_file.call_args.args[2].value == 42


def test_a_new_file_that_has_lost_a_frame_replaces_nothing(path, monkeypatch):
    path.write_bytes(tag(3, frame(b"TIT2", b"\0A title")) + AUDIO)
    render = id3v2.Tag.render
    monkeypatch.setattr(id3v2.Tag, "render", lambda tag: render(tag).replace(b"title", b"TITLE"))
    assert_refused(path, FormatError, "without changing what else it holds")


def test_another_programs_change_is_not_overwritten(path, monkeypatch):
    def replacing(*arguments, real=rewrite.replacing, **options):
        path.write_bytes(AUDIO + b"more")
        return real(*arguments, **options)

    monkeypatch.setattr(rewrite, "replacing", replacing)
    with pytest.raises(FormatError, match="another program changed it"):
        write_tag(path, RESULT)
    assert path.read_bytes() == AUDIO + b"more"


@pytest.mark.parametrize("how", ["in place", "keeping size and time", "by a rename"])
def test_an_edit_while_we_wait_for_the_disk_is_not_undone(how, path, monkeypatch):
    old, new = (tag(3, frame(b"TIT2", title)) + AUDIO for title in (b"\0Old", b"\0New"))
    path.write_bytes(old)
    before = path.stat()

    def edit(_):
        time.sleep(0.02)  # files' times move in ticks of up to 10 ms
        written = path.with_name("other") if how == "by a rename" else path
        written.write_bytes(new)
        if how != "in place":
            os.utime(written, ns=(before.st_atime_ns, before.st_mtime_ns))
        written.replace(path)

    monkeypatch.setattr(os, "fsync", edit)
    with pytest.raises(FormatError, match="another program changed it"):
        write_tag(path, RESULT)
    assert path.read_bytes() == new and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("action", ["SIG_DFL", "SIG_IGN"])
def test_a_kill_or_a_full_disk_in_mid_write_leaves_the_old_file(action, path):
    """Past its limit on file sizes, a process is killed, or else its write fails."""
    path.write_bytes(old := EXAMPLE.read_bytes())
    code = (
        "import resource, signal, sys; from beatscale.cli import main, tag;"
        f"signal.signal(signal.SIGXFSZ, signal.{action});"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0));"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (99999, 99999));"
        "sys.exit(main(['tag', sys.argv[1], '--detector', 'cbd']))"
    )
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, cwd=ROOT)
    assert path.read_bytes() == old
    if action == "SIG_DFL":
        assert done.returncode < 0
    else:
        assert done.stderr == b"beatscale: %s: File too large\n" % os.fsencode(path)
        assert list(path.parent.iterdir()) == [path]
