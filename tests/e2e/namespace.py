"""Moves this process into a network of its own, where a broadcast can reach nobody else."""

import ctypes
import fcntl
import os
import socket
import struct
from pathlib import Path

CLONE_NEWUSER, CLONE_NEWNET, SIOCSIFFLAGS, IFF_UP = 0x10000000, 0x40000000, 0x8914, 1
CLONE_NEWNS, MS_BIND, MS_REC, MS_PRIVATE = 0x20000, 0x1000, 0x4000, 0x40000


def enter_own_network():
    """Returns False where the system does not allow it."""
    unshare, user, group = ctypes.CDLL(None).unshare, os.getuid(), os.getgid()
    try:
        if unshare(CLONE_NEWNET) != 0:
            if unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0:
                return False
            for name, text in (("setgroups", "deny"), ("uid_map", f"0 {user} 1"), ("gid_map", f"0 {group} 1")):
                Path("/proc/self", name).write_text(text)
        with socket.socket() as any_socket:
            fcntl.ioctl(any_socket, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    except PermissionError:
        return False
    return True


def with_own_files(files):
    """For `preexec_fn`, after enter_own_network(): the child alone sees each of `files` in place of a system file."""

    def replace():
        libc = ctypes.CDLL(None)
        assert libc.unshare(CLONE_NEWNS) == 0 and libc.mount(None, b"/", None, MS_REC | MS_PRIVATE, None) == 0
        for theirs, ours in files.items():
            assert libc.mount(bytes(ours), theirs.encode(), None, MS_BIND, None) == 0

    return replace
