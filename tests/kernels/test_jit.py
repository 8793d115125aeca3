"""The cache of compiled code, and the kernels as plain Python."""

import os
import shutil
import subprocess
import sys

import pytest

from eldlib.kernels import cache, jit


def python(code, cwd=None, **env):
    done = subprocess.run([sys.executable, "-c", code], cwd=cwd, env=os.environ | env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_library_works_with_nowhere_to_cache(project):
    """Root can write anywhere, so a file stands where each cache folder would go."""
    shutil.rmtree(project / "eldlib/kernels/__pycache__", ignore_errors=True)
    (blocked := project / "eldlib/kernels/__pycache__").touch()
    env = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    code = "import eldlib as e; print(e.kernels.jit.CACHE, e.audit(e.load_case('saadat_3'), [400, 250, 150]).cost)"
    assert python(code, project, **env) == "None 6682.5\n"


CACHE = "import eldlib; print(eldlib.kernels.jit.CACHE[-12:], end='')"


@pytest.mark.parametrize("name", ["kernels/portable.py", "methods/gravity.py", "proof/dual.py", "search/loop.py"])
def test_a_change_to_any_kernel_file_starts_a_new_cache(project, name):
    with (project / "eldlib" / name).open("a") as file:
        file.write("\n")
    assert python(CACHE, project, PYTHONPATH="") != jit.CACHE[-12:]


@pytest.mark.parametrize("name, value", [("NUMBA_BOUNDSCHECK", "1"), ("NUMBA_OPT", "0"), ("NUMBA_LOOP_VECTORIZE", "0")])
def test_code_compiled_for_debugging_has_a_cache_of_its_own(name, value):
    assert python(CACHE, **{name: value}) != jit.CACHE[-12:]


def test_an_ordinary_run_finds_the_same_cache():
    assert python(CACHE) == jit.CACHE[-12:]


EVERY_METHOD = """
import eldlib
from eldlib.kernels.repair import REPAIRS
from eldlib.methods import METHODS
for name, black_box in (("gaing_6", False), ("chiang_10", False), ("gaing_6", True)):
    case = eldlib.load_case(name)
    for method, repair in zip(METHODS, [*REPAIRS] * 3):  # each method once, and each repair in turn
        run = eldlib.solve(case, method, agents=20, iterations=4, repair=repair, black_box=black_box)
        print(run.dispatch.tolist())
    print(eldlib.certify(case).cost)
"""


def test_without_the_compiler_the_results_are_the_same_and_nothing_warns():
    assert python(EVERY_METHOD, NUMBA_DISABLE_JIT="1") == python(EVERY_METHOD)


def test_a_helper_can_be_called_from_python():
    code = "from eldlib.kernels.portable import *; print(round(abs_sin(1.0), 9), random_word(np.uint64(0), 0))"
    assert python(code).split() == ["0.841470985", str(0xE220A8397B1DCDAF)]


def test_a_methods_step_can_be_called_from_python():
    code = """
import eldlib, numpy as np
from eldlib.methods import METHODS, swarm
from eldlib.search.loop import turn_at
inside, method = eldlib.case.contents(eldlib.load_case("wood_3")), METHODS["pso"]
agents = swarm.new_swarm(method, 5, inside.feasible)
method.step(inside.model, agents, np.array([2.0, 2.0, 0.7]), turn_at(np.uint64(0), 1, 5))
print(agents.x.any())
"""
    assert python(code) == "True\n"


def test_a_damaged_file_in_the_cache_is_compiled_again_and_replaced(tmp_path, monkeypatch):
    def double(x):
        return 2 * x

    def compiles():
        """Whether a new dispatcher, as a new process would make, has to compile."""
        fresh = jit.kernel(double)
        assert fresh(21) == 42
        return bool(fresh.stats.cache_misses)

    def zeroed(data):
        middle = len(data) // 2
        return data[:middle] + bytes(200) + data[middle + 200 :]

    monkeypatch.setattr(cache, "CACHE", str(tmp_path))
    assert compiles() and not compiles()
    for pattern in ("*.nbi", "*.nbc"):  # Numba's index, and its code
        for damage in (lambda data: b"", lambda data: data[: len(data) // 2], zeroed):
            for file in tmp_path.rglob(pattern):
                file.write_bytes(damage(file.read_bytes()))
            assert compiles() and not compiles()
