"""Whether another program is writing to a file.

Such a program would go on writing to the old file after we had replaced it, and all that it wrote
from then on would be lost. Each system's function answers True, False, or None if it cannot tell.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import stat
import struct
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import FormatError, printable

# Other machines can write to these file systems, and this machine's kernel does not see them.
_SHARED = ("nfs", "cifs", "smb", "afp", "webdav", "9p", "ceph", "virtiofs", "vboxsf", "fuse.")
_RECENT_SECONDS = 120  # FFmpeg writes 256 KiB at a time, which lasts a minute at 32 kbit/s
_BLOCK_BYTES = 4096  # the buffers that programs write out are multiples of this
_OGG_PAGE_BYTES, _OGG_LAST_PAGE = 65307, 4  # the largest page; the flag that ends a stream

# From macOS's <sys/proc_info.h> and <sys/fcntl.h>.
_PROC_PIDLISTFDS = _PROC_PIDFDVNODEINFO = _PROX_FDTYPE_VNODE = 1
_FWRITE = 2
_PROC_FDINFO = struct.Struct("=iI")  # a descriptor and its type
_VNODE_FDINFO = struct.Struct("=I20xI4xQ136x")  # the flags of the opening, the device, the inode

# From Windows' <winnt.h>, <fileapi.h> and <winerror.h>.
_GENERIC_READ, _FILE_SHARE_READ, _FILE_SHARE_DELETE = 1 << 31, 1, 4
_OPEN_EXISTING, _ERROR_SHARING_VIOLATION = 3, 32


def _is_on_shared_disk(path: Path) -> bool:
    import psutil

    with contextlib.suppress(OSError):
        disks = [d for d in psutil.disk_partitions(all=True) if path.is_relative_to(d.mountpoint)]
        disks.sort(key=lambda disk: len(disk.mountpoint))
        return bool(disks) and disks[-1].fstype.startswith(_SHARED)
    return False


def _sees_owners_processes(status: os.stat_result) -> bool:
    return os.geteuid() in (0, status.st_uid)


def _lease_is_refused(path: Path) -> bool | None:
    """Linux grants a read lease only on a file that no process at all has open for writing."""
    if sys.platform != "linux":
        return None
    import fcntl

    try:
        with path.open("rb", buffering=0) as file:
            # A program that opens the file during the lease has a signal sent to us. The usual
            # one, SIGIO, would end this process, while SIGURG is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return True
    except OSError:  # the file is another user's, or its file system has no leases
        return None
    return False


def _writers_in_proc(status: os.stat_result) -> Iterator[int]:
    """The ids of the processes that have the file open for writing, among those we may inspect."""
    for process in Path("/proc").glob("[0-9]*"):
        links = []
        with contextlib.suppress(OSError):
            links = list((process / "fd").iterdir())
        for link in links:
            with contextlib.suppress(OSError):
                # The link's own permissions tell how the file was opened.
                if link.lstat().st_mode & stat.S_IWUSR and os.path.samestat(link.stat(), status):
                    yield int(process.name)


def _on_linux(path: Path, status: os.stat_result) -> bool | None:
    if (refused := _lease_is_refused(path)) is False:
        return False
    writers = set(_writers_in_proc(status))
    if writers:
        return writers != {os.getpid()}  # a caller may hold its own temporary file open
    # NFS and SMB also refuse a lease whenever their server has not delegated the file to us.
    return True if refused and not _is_on_shared_disk(path) else None


def _library(name: str) -> Any:
    if sys.platform == "win32":
        return ctypes.WinDLL(name, use_last_error=True)
    return ctypes.CDLL(name)


def _macos_descriptors(libproc: Any, pid: int) -> list[int]:
    """Those of a process that stand for files. There are none if we may not inspect it."""
    request = (pid, _PROC_PIDLISTFDS, ctypes.c_uint64(0))
    table = ctypes.create_string_buffer(max(libproc.proc_pidinfo(*request, None, 0), 0))
    size = max(libproc.proc_pidinfo(*request, table, len(table)), 0) if len(table) else 0
    entries = _PROC_FDINFO.iter_unpack(table.raw[:size])
    return [descriptor for descriptor, kind in entries if kind == _PROX_FDTYPE_VNODE]


def _on_macos(_path: Path, status: os.stat_result) -> bool | None:
    import psutil

    libproc, info = _library("libproc.dylib"), ctypes.create_string_buffer(_VNODE_FDINFO.size)
    for pid in set(psutil.pids()) - {os.getpid()}:
        for descriptor in _macos_descriptors(libproc, pid):
            size = libproc.proc_pidfdinfo(pid, descriptor, _PROC_PIDFDVNODEINFO, info, len(info))
            flags, device, inode = _VNODE_FDINFO.unpack(info.raw)
            is_this_file = (device, inode) == (status.st_dev & 0xFFFFFFFF, status.st_ino)
            if size == len(info) and is_this_file and flags & _FWRITE:
                return True
    return False if _sees_owners_processes(status) else None


def _on_windows(path: Path, _status: os.stat_result) -> bool | None:
    """Windows refuses to open a file on terms that shut out a writer who has it open already."""
    kernel = _library("kernel32")
    kernel.CreateFileW.restype = ctypes.c_ssize_t
    access, sharing = ctypes.c_uint32(_GENERIC_READ), _FILE_SHARE_READ | _FILE_SHARE_DELETE
    handle = kernel.CreateFileW(str(path), access, sharing, None, _OPEN_EXISTING, 0, None)
    if handle == -1:
        error = getattr(ctypes, "get_last_error")()  # noqa: B009 (only Windows has this function)
        return True if error == _ERROR_SHARING_VIOLATION else None
    kernel.CloseHandle(ctypes.c_void_p(handle))
    return False


_SYSTEMS = {"linux": _on_linux, "darwin": _on_macos, "win32": _on_windows}


def _looks_unfinished(path: Path, size: int) -> bool:
    """Whether the file lacks what an encoder writes as it closes, or ends with a full buffer."""
    with path.open("rb") as file:
        head = file.read(_BLOCK_BYTES)
        file.seek(max(size - _OGG_PAGE_BYTES, 0))
        tail = file.read(_OGG_PAGE_BYTES)
    if head.startswith((b"RIFF", b"RF64", b"FORM")):
        return False  # an unfinished WAV or AIFF file is refused when its tags are read
    if head[4:8] == b"ftyp":  # so is an MP4 file with no index; fragments close with `mfro`
        return b"mvex" in head and tail[-12:-8] != b"mfro"
    if head.startswith(b"fLaC"):  # the count of samples takes 36 bits of STREAMINFO
        return not int.from_bytes(head[21:26], "big") % (1 << 36)
    if head.startswith(b"OggS"):
        flags = tail.rpartition(b"OggS\0")[2][:1]
        return not int.from_bytes(flags, "big") & _OGG_LAST_PAGE
    return not size % _BLOCK_BYTES


def check_no_writer(path: str | os.PathLike[Any]) -> None:
    """Raise a FormatError if another program is writing to the file. This never waits."""
    name = os.fsdecode(path)
    status, target = Path(name).stat(), Path(os.path.realpath(name))
    if not stat.S_ISREG(status.st_mode):
        return
    ask = _SYSTEMS.get(sys.platform)
    if answer := ask(target, status) if ask else None:
        cause = "another program has it open for writing, as when it is still being recorded"
        raise FormatError(f"{printable(name)}: {cause}")
    if (
        abs(time.time() - status.st_mtime) < _RECENT_SECONDS
        and _looks_unfinished(target, status.st_size)
        and (answer is None or _is_on_shared_disk(target))
    ):
        cause = "it was just written to and looks unfinished, so it may still be being recorded"
        raise FormatError(f"{printable(name)}: {cause}; try again in {_RECENT_SECONDS} s")
