"""A station that we did not write: libmodbus on a serial port. It has no function 8.

usage: libmodbus_station.py PORT
"""
import ctypes
import sys

library = ctypes.CDLL("libmodbus.so.5")
library.modbus_new_rtu.restype = library.modbus_mapping_new.restype = ctypes.c_void_p
context = ctypes.c_void_p(library.modbus_new_rtu(sys.argv[1].encode(), 115200, ctypes.c_char(b"N"), 8, 1))
mapping = ctypes.c_void_p(library.modbus_mapping_new(0x1100, 0x100, 0x900, 0x100))
library.modbus_set_slave(context, 1)
assert library.modbus_connect(context) == 0
print("ready", flush=True)
request = ctypes.create_string_buffer(300)
while True:
    if (size := library.modbus_receive(context, request)) > 0:
        library.modbus_reply(context, request, size, mapping)
