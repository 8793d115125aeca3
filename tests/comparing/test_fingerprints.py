"""Whatever changes a function's results changes its fingerprint. What cannot, does not."""

import importlib
import sys

import pytest

from eldlib import CaseError, CaseWarning, compare
from eldlib.comparing.fingerprints import function_parts
from eldlib.comparing.recipes import changes

from .methods import bits

IMPORTS = "import collections, dataclasses, enum, functools, math, numba, numpy as np, pandas as pd\n"


def defined(code):
    """As a notebook defines it."""
    namespace = {"__name__": "__main__"}
    exec(IMPORTS + code, namespace)
    return namespace["f"]


def parts(code):
    return function_parts(defined(code), "f")


# In each, VALUE is 1 and then 2.
CHANGES = [
    ("def f(): return VALUE", "the code of f has changed"),
    ("def f(): return [lambda: x + VALUE for x in ()]", "the code of f has changed"),
    ("def f(a, b=VALUE): pass", "b (a default of f) was 1 and is now 2"),
    ("def f(*, b=VALUE): pass", "b (a default of f) was 1 and is now 2"),
    ("F = VALUE\ndef f(): return F", "F (used by f) was 1 and is now 2"),
    ("F = VALUE\ndef f(): return [F for _ in ()]", "F (used by f) was 1 and is now 2"),
    ("F = VALUE\ndef g(): return F + f()\ndef f(): return g()", "F (used by g) was 1 and is now 2"),
    ("def g(): return VALUE\ndef f(): return g()", "the code of g has changed"),
    ("def g(k):\n def f(): return k\n return f\nf = g(VALUE)", "k (in the closure of g.<locals>.f) was 1"),
    ("def g(k): pass\nf = functools.partial(g, k=VALUE)", "the function or its arguments has changed"),
    ("def g(k): pass\nf = functools.update_wrapper(functools.partial(g, VALUE), g)", "its arguments has changed"),
    ("def f(): return f.k\nf.k = VALUE", "f.k was 1"),
    ("A = np.zeros(5000); A[2500] = VALUE\ndef f(): return A", "A (used by f) has changed"),
    ("A = pd.DataFrame({'a': [VALUE], 'b': 'x'})\ndef f(): return A", "A (used by f) has changed"),
    ("A = {'k': [{VALUE, 'x'}]}; A['me'] = A\ndef f(): return A", "A (used by f) has changed"),
    ("A = collections.defaultdict(list, k=VALUE)\ndef f(): return A", "A (used by f) has changed"),
    ("A = np.random.default_rng(VALUE)\ndef f(): return A", "A (used by f) has changed"),
    ("g = [None, np.sin, np.cos][VALUE]\ndef f(): return g", "g (used by f) has changed"),
    ("g = [None, np.mean, np.median][VALUE]\ndef f(): return g", "g (used by f) has changed"),
    ("g = [None, math, np][VALUE]\ndef f(): return g.sin", "g (used by f) has changed"),
    ("a, b = lambda: 0, lambda: 1\nA = [a, b, [None, a, b][VALUE]]\ndef f(): return A", "A (used by f) has changed"),
    ("@functools.cache\ndef g(): return VALUE\ndef f(): return g()", "the code of g has changed"),
    ("@numba.njit\ndef g(): return VALUE\ndef f(): return g()", "the code of g has changed"),
    ("@np.vectorize\ndef g(x): return VALUE\ndef f(): return g(1)", "the code of g has changed"),
    ("@np.errstate(all='ignore')\ndef f(): return VALUE", "the code of f no. 2 has changed"),
    ("class C:\n def __call__(self): return VALUE\nf = C()", "the code of C.__call__ has changed"),
    ("class B:\n k = VALUE\nclass C(B):\n def run(self): pass\nf = C().run", "B.k was 1"),
    ("class C:\n @property\n def k(self): return VALUE\ndef f(): return C().k", "the code of C.k has changed"),
    ("class C:\n __slots__ = 'k',\nf = C(); f.k = VALUE", "the function or its arguments has changed"),
    ("@dataclasses.dataclass\nclass C:\n k: int\nf = C(VALUE)", "the function or its arguments has changed"),
    ("A = collections.namedtuple('A', 'k')(VALUE)\ndef f(): return A", "A (used by f) has changed"),
    ("class E(enum.Enum):\n K = VALUE\ndef f(): return E.K", "has changed"),
]


@pytest.mark.parametrize("code, message", CHANGES)
def test_a_change_is_seen_and_named(code, message):
    before, again, after = (parts(code.replace("VALUE", value)) for value in "112")
    assert before == again and message in changes(before, after)


def test_comments_places_and_unused_variables_change_nothing():
    assert parts("F = 1\ndef f(): return F") == parts("G = 3\n\nF = 1\ndef f():\n # why\n return (\n F)")


def test_a_log_or_a_lock_is_no_obstacle():
    code = "import logging, threading\nlog, lock = logging.getLogger(), threading.Lock()\ndef f(): return log, lock"
    assert parts(code) == parts(code)


def test_a_text_is_not_written_out():
    assert "hunter2" not in repr(parts("KEY = 'hunter2'\ndef f(): return KEY"))


@pytest.mark.parametrize(
    "code, cause",
    [
        ("steps = (k for k in range(9))\ndef f(): return steps", r"steps \(used by f\): cannot pickle 'generator'"),
        ("def f(): return globals()['F']", r"it calls globals\(\)"),
        ("import importlib\ndef f(): return importlib.import_module('steps')", r"it calls import_module\(\)"),
        ("class A: pass\ndef f(): return A.__subclasses__()", r"it calls __subclasses__\(\)"),
        ("import sys\ndef f():\n sys.path.append('lib')\n import steps", "by changing sys.path"),
        ("g = np.frompyfunc(lambda x: x, 1, 1)\ndef f(): return g", r"g \(used by f\)"),
    ],
)
def test_what_cannot_be_traced_is_refused(code, cause):
    with pytest.raises(CaseError, match=cause):
        parts(code)


@pytest.mark.parametrize("installed", [False, True])
@pytest.mark.parametrize(
    "code",
    [
        "import steps\ndef f(): return steps.step()",
        "from steps import step\ndef f(): return step()",
        "def f():\n from steps import step\n return step()",
    ],
)
def test_a_change_in_another_file_is_seen(tmp_path, monkeypatch, code, installed):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    if installed:
        monkeypatch.setattr("site.getusersitepackages", lambda: str(tmp_path))
    found = []
    for size in 1, 2:
        (tmp_path / "steps.py").write_text(f"SIZE = {size}\ndef step(): return SIZE")
        importlib.invalidate_caches()
        found.append(parts(code))
        del sys.modules["steps"]
    assert ("the package steps has changed" if installed else "was 1 and is now 2") in changes(*found)


def test_a_changed_function_runs_again_and_the_other_methods_do_not(tmp_path):
    code = "SIZE = {}\ndef f(problem, rng):\n while True: problem(rng.normal(300, SIZE, (10, 3)))"

    def call(size, store):
        return bits(compare("wood_3", [defined(code.format(size)), "de"], 2, iterations=2, store=store))

    first = call(10, tmp_path)
    with pytest.warns(CaseWarning, match=r"SIZE \(used by f\) was 10 and is now 20. So the trials of f on wood_3"):
        assert call(20, tmp_path) == call(20, None) != first
    assert len((tmp_path / "trials.jsonl").read_text().splitlines()) == 6 + 2
