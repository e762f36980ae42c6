"""A serial cable between two programs, which a test can cut, and which can echo as two-wire RS-485 adapters do."""
import os
import select
import threading
import tty


class Cable:
    """Offers a port at `path`, and joins it to the port at `far_path`. With none, `far_path` is a second new port."""

    def __init__(self, far_path=None, echoes=False):
        self.echoes, self.is_cut, self.next_to_lose, self.sent = echoes, False, None, []
        self.descriptors = list(os.openpty())
        self.descriptors += [os.open(far_path, os.O_RDWR | os.O_NOCTTY)] if far_path else os.openpty()
        for each in self.descriptors:
            tty.setraw(each)
        self.path, self.far_path = os.ttyname(self.descriptors[1]), far_path or os.ttyname(self.descriptors[3])
        self.done = threading.Event()
        self.thread = threading.Thread(target=self.carry)

    def __enter__(self):
        self.thread.start()
        return self

    def __exit__(self, *_):
        self.done.set()
        self.thread.join()
        for each in self.descriptors:
            os.close(each)

    def carry(self):
        near, far = self.descriptors[0], self.descriptors[2]
        while not self.done.is_set():
            for end in select.select([near, far], [], [], 0.02)[0]:
                data = os.read(end, 4096)
                if end == near:
                    self.sent.append(data)
                if end == near and self.echoes:
                    os.write(near, data)
                if end == near and self.next_to_lose and data.startswith(self.next_to_lose):
                    self.next_to_lose = None
                elif not self.is_cut:
                    os.write(far if end == near else near, data)
