"""An instrument whose readings suffer the faults of a real link. Put it behind a SocketEmulator or a PtyEmulator."""

import random
from collections import Counter, deque

from tests.instruments.emulators import HANG_UP

FAULTS = (
    "silence",
    "late",
    "very-late",
    "split",
    "split-late",
    "stump",
    "tail-lost",
    "head-lost",
    "broken-in-two",
    "doubled",
    "doubled-late",
    "unasked-before",
    "unasked-after",
    "noise",
    "noise-within",
    "endless",
    "overload",
    "not-a-number",
    "dropped",
    "dropped-within",
    "identity-lost",
    "identity-late",
    "identity-doubled",
)


class Misbehaving:
    """Answers *IDN? and READ?. Each READ? measures a new value, noted in `served`; no damaged reply equals one.

    Put names of FAULTS into `plan` (None for a sound reply), or give the `rate` at which they are drawn.
    `timeout_s` is the program's timeout, which the late replies outlast.
    """

    identity = "Emulated,Misbehaving bridge,0001,1.0"

    def __init__(self, timeout_s, seed=1, rate=0.0, faults=FAULTS, plan=()):
        self.timeout_s = timeout_s
        self.rate = rate
        self.faults = faults
        self.plan = deque(plan)
        self.served = []
        self.caused = Counter()
        self._random = random.Random(seed)
        self._identity_fault = None

    def __call__(self, command):
        if command == "*IDN?":
            fault, self._identity_fault = self._identity_fault, None
            answers = {"lost": [], "late": [1.4 * self.timeout_s, self.identity], "doubled": [self.identity] * 2}
            return answers.get(fault, self.identity)
        if command != "READ?":
            return None
        text = f"{25.5412341 + 1e-6 * len(self.served):.7f}"
        self.served.append(float(text))
        fault = self.plan.popleft() if self.plan else self._draw()
        if fault is None:
            return text
        self.caused[fault] += 1
        if fault.startswith("identity-"):
            self._identity_fault = fault.removeprefix("identity-")
            return text
        return self._damage(text, fault)

    def _draw(self):
        settled = len(self.served) > 3
        return self._random.choice(self.faults) if settled and self._random.random() < self.rate else None

    def _damage(self, text, fault):
        late_s, cut = 1.4 * self.timeout_s, self._random.randrange(1, len(text))
        head, tail = text[:cut], text[cut:]
        noise = bytes(self._random.choice([0, 1, 27, 35, 63, 176, 234, 254, 255]) for _ in range(cut))
        return {
            "silence": [],
            "late": [late_s, text],
            "very-late": [3.3 * self.timeout_s, text],
            "split": [head.encode(), 0.2 * self.timeout_s, tail],
            "split-late": [head.encode(), late_s, tail],
            "stump": [head.encode()],
            "tail-lost": [head],
            "head-lost": [tail],
            "broken-in-two": [head, tail],
            "doubled": [text, text],
            "doubled-late": [text, 0.3 * self.timeout_s, text],
            "unasked-before": ["25.4000005", text],
            "unasked-after": [text, "25.4000005"],
            "noise": [noise, ""],
            "noise-within": [head.encode(), noise, tail],
            "endless": [b"1234567890" * 300],
            "overload": [self._random.choice(["+9.90000000E+37", "-9.9E37", "9.91E37", "1E38"])],
            "not-a-number": [self._random.choice(["NaN", "inf", "1e999", '-113,"Undefined header"', "25,54", "2_5"])],
            "dropped": [HANG_UP],
            "dropped-within": [head.encode(), HANG_UP],
        }[fault]
