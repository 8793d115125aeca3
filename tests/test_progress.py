"""Long work shows a bar in a terminal, and Ctrl-C ends it. Each job here would otherwise run for hours."""

import os
import pty
import select
import signal
import subprocess
import sys
import termios

import pytest
from jupyter_client.manager import start_new_kernel

from eldlib import certify, load_case, solve
from eldlib.compendium.execution import working_in

HARD = """
import numpy as np, eldlib
width = 100 + 2 * np.arange(60.0)  # an odd demand, from concave units of even sizes
hard = eldlib.Case({"p_min": 0, "p_max": width, "a": -0.01, "b": 10 + 0.01 * width, "c": 0}, 4771)
case = eldlib.load_case("iit_54")
"""


@pytest.mark.parametrize(
    "job, bar",
    [
        ("eldlib.solve(case, agents=1000, iterations=10**7)", b"psogsa:"),
        ("eldlib.run_trials(case, 20, agents=1000, iterations=10**7)", b"trials:"),
        ("eldlib.certify(hard, time_limit=10**5)", b"proving:"),
    ],
)
def test_a_bar_appears_and_ctrl_c_stops_the_work(job, bar):
    solve(load_case("wood_3")), certify(load_case("wood_3"))  # compiled before the job starts
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    process = subprocess.Popen([sys.executable, "-c", listen + HARD + job], stderr=terminal)
    try:
        shown = b""
        while bar not in shown:
            assert select.select([screen], [], [], 60)[0], shown
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
    finally:
        process.kill()


def test_no_bar_in_a_pipe():
    job = HARD + "print(eldlib.certify(hard, time_limit=1.5).proven)"
    result = subprocess.run([sys.executable, "-c", job], capture_output=True)
    assert (result.stdout, result.stderr) == (b"False\n", b"")


def test_a_notebook_shows_a_bar_only_to_a_person_and_its_stop_button_works(tmp_path):
    with working_in(tmp_path / "work"):
        kernel, client = start_new_kernel(kernel_name="python3")
    try:
        # This is how nbval and papermill run a cell.
        kinds = []
        slow = HARD + "proof = eldlib.certify(hard, time_limit=1.5)"
        reply = client.execute_interactive(slow, allow_stdin=False, output_hook=lambda m: kinds.append(m["msg_type"]))
        assert reply["content"]["status"] == "ok" and "stream" not in kinds

        endless = "eldlib.run_trials(case, 20, agents=1000, iterations=10**7)"
        request = client.execute(endless, allow_stdin=True)
        while "trials:" not in client.get_iopub_msg(timeout=90)["content"].get("text", ""):
            pass
        kernel.interrupt_kernel()
        while (reply := client.get_shell_msg(timeout=30))["parent_header"]["msg_id"] != request:
            pass  # a kernel that was slow to start answers several greetings
        assert reply["content"]["ename"] == "KeyboardInterrupt"
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


@pytest.mark.parametrize("watched", [False, True])
def test_a_bar_leaves_no_thread_and_no_start_method(watched):
    job = f"""
import multiprocessing, sys, threading, eldlib
sys.stderr.isatty = lambda: {watched}
case = eldlib.load_case("wood_3")
eldlib.solve(case), eldlib.run_trials(case, 2), eldlib.certify(case)
multiprocessing.set_start_method("spawn")
print(threading.active_count())
"""
    assert subprocess.check_output([sys.executable, "-c", job]) == b"1\n"
