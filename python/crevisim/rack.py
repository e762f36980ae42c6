"""One device of a simulator, and its faults."""
from __future__ import annotations

from collections.abc import Mapping
from types import TracebackType
from typing import TYPE_CHECKING, Any, Union
from urllib.parse import quote

from .api import Duration, Error, ExpectationFailed, duration_text

if TYPE_CHECKING:
    from .simulator import Simulator

Value = Union[int, float, str, bytes, Mapping[str, Any]]


class Rack:
    """Signals are named as in a scenario: "slot1.in0", a tag, "tank.volume", "plc.main.count" or "DEVICE/tag"."""

    __iter__ = None  # Python would otherwise iterate by asking for the signals 0, 1, 2 and so on.

    def __init__(self, simulator: Simulator, summary: Mapping[str, Any] | None) -> None:
        self._simulator, self._own_summary = simulator, summary

    @property
    def _summary(self) -> Mapping[str, Any]:
        if self._own_summary is None:
            example = self._simulator.racks[0].name
            raise Error(f'this is a plant; choose a device with .rack("{example}"), or write "{example}/SIGNAL"')
        return self._own_summary

    def _call(self, method: str, path: str, body: object = None, patient: bool = False) -> Any:
        __tracebackhide__ = True
        return self._simulator.api.call(method, f"/devices/{quote(self.name, safe='')}{path}", body, patient)

    def _place_of(self, signal: str) -> tuple[Rack, str]:
        device, slash, name = signal.rpartition("/")
        rack = self._simulator.rack(device) if slash else self
        if name.lower() == "led.run":
            self._simulator.watched_for_errors.add(rack.name)
        return rack, name

    @property
    def name(self) -> str:
        return str(self._summary["name"])

    @property
    def host(self) -> str:
        """Where its Modbus ports are."""
        host = str(self._summary.get("tcp") or self._summary.get("udp") or "").rpartition(":")[0].strip("[]")
        return self._simulator.api.host if host in ("", "0.0.0.0", "::") else host

    def endpoint(self, transport: str) -> str:
        """Of "tcp", "udp", "serial", "rs485", "rtu_over_tcp", "tcp_gateway", "enip", "slot3.serial0" and the like."""
        if transport not in self._summary:
            advice = "start it with serial=True" if transport == "serial" else 'switch it on in the rack\'s "listen"'
            raise Error(f"{self.name} is not served on {transport}; {advice}")
        return str(self._summary[transport])

    def port(self, transport: str) -> int:
        return int(self.endpoint(transport).rpartition(":")[2])

    @property
    def tcp_port(self) -> int:
        return self.port("tcp")

    @property
    def udp_port(self) -> int:
        return self.port("udp")

    @property
    def serial_port(self) -> str:
        """The path of its virtual serial port."""
        return self.endpoint("serial")

    def signal(self, name: str) -> dict[str, Any]:
        """All that the API says of it, such as its "quantity" and its "address"."""
        __tracebackhide__ = True
        rack, name = self._place_of(name)
        return dict(rack._call("GET", "/signals/" + quote(name, safe="")))

    def __getitem__(self, name: str) -> Any:
        """A channel's raw number, a part's or a variable's value, or an LED's state."""
        __tracebackhide__ = True
        return self.signal(name)["value"]

    def scaled(self, name: str) -> float:
        """In its tag's unit, or else in mA, V or degrees Celsius."""
        __tracebackhide__ = True
        signal = self.signal(name)
        text = signal["value"] if signal["type"] == "number" else signal.get("scaled") or signal.get("quantity")
        if text is None:
            raise Error(f'{name} has no unit; give its tag a "min" and a "max"')
        return float(str(text).split()[0])

    def __setitem__(self, name: str, value: Value) -> None:
        __tracebackhide__ = True
        self.set({name: value})

    def set(self, values: Mapping[str, Value]) -> None:
        """Those of one device change at one instant. A value is a number, text such as "12 mA", or a generator."""
        __tracebackhide__ = True
        by_rack: dict[Rack, dict[str, Value]] = {}
        for signal, value in values.items():
            rack, name = self._place_of(signal)
            by_rack.setdefault(rack, {})[name] = value.decode("latin-1") if isinstance(value, bytes) else value
        for rack, own in by_rack.items():
            rack._call("PUT", "/signals", own)

    def expect(self, checks: Mapping[str, Any], within: Duration | None = None, for_: Duration | None = None) -> None:
        """A scenario's `expect` step. It moves a manual clock as far as it needs to, and raises ExpectationFailed."""
        __tracebackhide__ = True
        step: dict[str, Any] = {"expect": dict(checks), "advance": True}
        step.update({key: duration_text(span) for key, span in (("within", within), ("for", for_)) if span is not None})
        racks = [self._place_of(name)[0] for name in checks]
        rack = self if self._own_summary is not None or self in racks or not racks else racks[0]
        rack._call("POST", "/expect", step, patient=True)
        for fault in rack._faults():
            if {str(fault.id), fault.name} & set(map(str, checks.get("fired", ()))):
                fault.must_fire = False

    def fault(self, kind: str, **keys: Any) -> Fault:
        """Injects it at once, with the keys of a scenario's fault. A with block removes it at its end."""
        __tracebackhide__ = True
        fault = Fault(self, self._call("POST", "/faults", {"kind": kind, **keys}))
        self._simulator.faults.append(fault)
        return fault

    def _faults(self) -> list[Fault]:
        return [fault for fault in self._simulator.faults if fault.rack.name == self.name]

    def clear_faults(self) -> None:
        for fault in self._faults():
            fault.clear()
        self._call("DELETE", "/faults")

    def action(self, name: str) -> None:
        """It is "power_cycle", "factory_reset" or "reset"."""
        __tracebackhide__ = True
        if name.strip().lower() == "reset":
            self.clear_faults()
        self._call("POST", "/actions", {"action": name})

    def advance(self, span: Duration) -> None:
        """Moves a manual clock, for all devices."""
        __tracebackhide__ = True
        self._simulator.api.call("POST", "/clock/advance", {"time": duration_text(span)}, patient=True)

    @property
    def time(self) -> float:
        """Device time, in seconds."""
        return float(self._simulator.api.call("GET", "/clock")["time_ms"]) / 1000

    @property
    def traffic(self) -> list[dict[str, Any]]:
        """The latest exchanges, oldest first."""
        return list(self._call("GET", "/traffic")["traffic"])

    def report(self, exchanges: int = 10) -> str:
        """The last exchanges and the warnings, for people."""
        history = self._call("GET", f"/traffic?last={exchanges}")

        def lines(title: str, events: list[dict[str, Any]], form: str) -> list[str]:
            listed = [f"{event['time_ms'] / 1000:9.3f} s  " + form.format(**{"peer": "", **event}) for event in events]
            return [f"{self.name}: {title}:" + ("" if events else " none"), *listed]

        return "\n".join(
            lines("last exchanges", history["traffic"], "{transport} {peer} {asked} -> {outcome}")
            + lines("warnings", history["warnings"][-exchanges:], "{level}: {text}")
        )


class Fault:
    """A fault that never fires fails the test, unless it is optional=True or an expect has asserted on it."""

    def __init__(self, rack: Rack, answer: Mapping[str, Any]) -> None:
        self.rack, self.id, self.kind = rack, int(answer["id"]), str(answer["kind"])
        self.name = str(answer.get("name", ""))
        self.must_fire = not answer.get("optional", False)
        self._fired, self._is_cleared, self._why_idle = int(answer["fired"]), False, ""

    def _look(self) -> None:
        try:
            if not self._is_cleared:
                self._fired = int(self.rack._call("GET", f"/faults/{self.id}")["fired"])
        except Error as error:
            if error.status != 404:
                raise
            self._is_cleared, self._why_idle = True, "it was removed from outside before it was seen to fire"

    @property
    def fired(self) -> int:
        """How often it has, so far."""
        self._look()
        return self._fired

    def _explain(self) -> None:
        if self.fired == 0 and self.must_fire and not self._is_cleared:
            try:
                self.rack._call("POST", "/expect", {"expect": {"fired": {str(self.id): {"min": 1}}}})
            except ExpectationFailed as failure:
                self._why_idle = str(failure)
            self._look()

    def clear(self) -> None:
        self._explain()
        if not self._is_cleared:
            self.rack._call("DELETE", f"/faults/{self.id}")
        self._is_cleared = True

    def check(self) -> None:
        """Raises ExpectationFailed, once, if it had to fire and has not."""
        __tracebackhide__ = True
        if self.must_fire and self._fired == 0:
            self._explain()
        if self.must_fire and self._fired == 0:
            self.must_fire = False
            raise ExpectationFailed(
                f"the {self.kind} fault never fired (one that need not is optional=True): {self._why_idle}"
            )

    def __enter__(self) -> Fault:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None) -> None:
        __tracebackhide__ = True
        self.must_fire = self.must_fire and kind is None
        self.clear()
        self.check()
