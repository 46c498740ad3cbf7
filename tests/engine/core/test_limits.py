from types import SimpleNamespace

import psutil
import pytest

import texloom
from texloom.core import limits


def test_this_system_says_what_is_free_and_more_is_refused():
    assert 0 < limits.free_memory() < 2**45
    with pytest.raises(texloom.TexloomError, match="GB is free"):
        limits.require_memory(2**45, "This")


def test_swap_and_a_containers_limit_count_where_they_are_known(tmp_path, monkeypatch):
    def no_counters():
        raise RuntimeError("PdhAddEnglishCounterW failed. Performance counters may be disabled.")

    monkeypatch.setattr(limits, "_CONTAINER_LIMIT", limit := tmp_path / "memory.max")
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=500))
    monkeypatch.setattr(psutil, "swap_memory", lambda: SimpleNamespace(free=200))
    assert limits.free_memory() == 700
    monkeypatch.setattr(psutil, "swap_memory", no_counters)
    for text, free in (("max\n", 500), ("300\n", 300)):
        limit.write_text(text)
        assert limits.free_memory() == free
