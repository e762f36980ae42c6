#!/usr/bin/env python3
"""client.py MODE

poll      reads an input every 50 ms, and reconnects after any trouble
badwrite  also writes 0x0800 and 0x1020
once      reconnects once, and hangs at the next trouble
fragile   dies at its first trouble
"""
import os
import socket
import struct
import sys
import time

mode = sys.argv[1]


def dial():
    return socket.create_connection((os.environ["CREVISIM_HOST"], int(os.environ["CREVISIM_TCP_PORT"])), 0.3)


def ask(link, function, address, value):
    link.sendall(struct.pack(">HHHBBHH", 1, 0, 6, 1, function, address, value))
    if not link.recv(260):
        raise ConnectionError


link, reconnections = dial(), 0
while True:
    try:
        ask(link, 3, 0, 1)
        if mode == "badwrite":
            ask(link, 6, 0x0800, 1)
            ask(link, 6, 0x1020, 0)
    except OSError:
        if mode == "fragile":
            raise
        if mode == "once" and reconnections == 1:
            time.sleep(1000)
        reconnections += 1
        link = dial()
    time.sleep(0.05)
