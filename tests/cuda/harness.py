"""The process of one test on the stand-in drivers: `harness.py MODULE TEST ARGUMENTS`."""

import ast
import ctypes
import functools
import gc
import importlib
import sys
import warnings

import gfql


class Driver:
    """The stand-ins' settings and counters, by the names that standin/libcuda.cpp lists."""

    @functools.cached_property
    def library(self):
        library = ctypes.CDLL("libcuda.so.1")
        library.standin_get.restype = ctypes.c_longlong
        return library

    def __getitem__(self, name):
        return self.library.standin_get(name.encode())

    def __setitem__(self, name, value):
        self.library.standin_set(name.encode(), ctypes.c_longlong(value))

    def update(self, settings):
        for name, value in settings.items():
            self[name] = value

    def counted(self, name, work):
        """How much a counter grows during some work."""
        before = self[name]
        work()
        return self[name] - before


class WithoutPandas:
    """An import hook. pyarrow imports pandas if it can, which takes longer than most of these tests."""

    @staticmethod
    def find_spec(name, *_):
        if name == "pandas":
            raise ModuleNotFoundError(name)


def check_nothing_is_left(driver):
    gc.collect()
    assert [driver[f"{card}.allocated"] for card in range(4)] == [0] * 4, "device memory outlives its graphs"
    assert all(found.held_memory == 0 for found in gfql.devices())
    assert driver["current"] == 0, "a context is still current"


if __name__ == "__main__":
    module, test, arguments = sys.argv[1:]
    warnings.simplefilter("error", gfql.GFQLWarning)
    sys.meta_path.insert(0, WithoutPandas)
    function = getattr(importlib.import_module(module), test)
    gc.freeze()
    function(Driver(), **ast.literal_eval(arguments))
    check_nothing_is_left(Driver())
