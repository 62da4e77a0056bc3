"""Long work: other threads, progress, Ctrl-C and forks."""

import multiprocessing
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import FLAT

import sandflux
from sandflux import _call


def kept(volume: float) -> float:
    pile = sandflux.pour(np.zeros((60, 60)), cell=0.5, at=(15, 15), volume=volume, angle=34)
    return float(pile.thickness.sum() / 4)


def test_ctrl_c_from_another_thread_stops_the_work() -> None:
    """That thread could not send it if the work held the GIL. The run would take minutes."""
    # A job in the background of a shell starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    before = threading.active_count()
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        sandflux.run(FLAT, h=0.01, tau=1e-5)
    timer.join()
    assert threading.active_count() == before

    def is_idle() -> bool:
        spent = time.process_time()
        time.sleep(0.1)
        return time.process_time() - spent < 0.002

    assert any(is_idle() for _ in range(50))
    assert kept(100) == pytest.approx(100)


def test_progress_is_heard_and_may_stop_the_work(capsys: pytest.CaptureFixture[str]) -> None:
    heard = []
    sandflux.run(FLAT, progress=lambda *news: heard.append((*news, threading.current_thread())))
    assert heard[-1] == ("steps", 4, 4, threading.current_thread())
    assert capsys.readouterr() == ("", "")
    sandflux.run(FLAT, progress=True, verbose=1)
    shown = capsys.readouterr().err
    assert "4/4 steps" in shown and "meshed" in shown
    with pytest.raises(ZeroDivisionError):
        sandflux.run(FLAT, tau=1e-6, progress=lambda *_: 1 / 0)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks_each_get_their_own_answer() -> None:
    volumes = np.linspace(50, 200, 8)
    with ThreadPoolExecutor(4) as threads:
        np.testing.assert_allclose(list(threads.map(kept, volumes)), volumes)
    with multiprocessing.get_context("fork").Pool(2) as forks:
        np.testing.assert_allclose(forks.map_async(kept, volumes).get(60), volumes)


def test_a_panic_is_an_ordinary_exception() -> None:
    with pytest.raises(RuntimeError, match="a fault of its own"):
        _call.fetch("frame", sandflux.run(FLAT)._job, frame=99)
