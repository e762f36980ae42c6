"""For `preexec_fn`: the child loses one of root's powers, so that it meets what an ordinary user meets."""
import ctypes

PR_CAPBSET_DROP, CAP_NET_ADMIN, CAP_NET_RAW, CAP_SYS_ADMIN = 24, 12, 13, 21


def give_up_network_privileges():
    ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_NET_ADMIN, 0, 0, 0)


def give_up_raw_sockets():
    assert ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_NET_RAW, 0, 0, 0) == 0


def give_up_opening_locked_ports():
    ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_SYS_ADMIN, 0, 0, 0)
