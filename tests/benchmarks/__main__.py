"""Run every benchmark, or those named: python -m tests.benchmarks [NAME...]"""

import importlib
import sys
from pathlib import Path

known = sorted(
    path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if "def measure(" in path.read_text("utf-8")
)
missed = 0
for name in sys.argv[1:] or known:
    if name not in known:
        sys.exit(f"There is no benchmark '{name}'. Choose from {', '.join(known)}.")
    print(f"{name}:", flush=True)
    for figure in importlib.import_module(f"tests.benchmarks.{name}").measure():
        print(f"  {figure}", flush=True)
        missed += not figure.met
sys.exit(1 if missed else 0)
