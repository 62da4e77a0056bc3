"""The shared library, and the functions of its `abi.rs`. Each call of one releases the GIL."""

import ctypes
import os
import sys
from ctypes import c_bool, c_char_p, c_size_t, c_uint8, c_uint32, c_void_p
from pathlib import Path

_NAMES = {"win32": "sandflux_python.dll", "darwin": "libsandflux_python.dylib"}
FILE = (
    Path(__file__).resolve().parent / "native" / _NAMES.get(sys.platform, "libsandflux_python.so")
)
PLUGINS = FILE.with_name("plugins")

if not FILE.exists():
    raise ImportError(f"there is no {FILE}; `pip install` builds it")
library = ctypes.CDLL(str(FILE))


def _declare(name: str, result: type | None, *arguments: type) -> None:
    function = getattr(library, f"sandflux_{name}")
    function.restype, function.argtypes = result, arguments


_declare("new", c_void_p)
_declare("free", None, c_void_p)
_declare("give_array", None, c_void_p, c_void_p, c_size_t)
_declare("give_result", None, c_void_p, c_void_p)
_declare("start", None, c_void_p, c_char_p)
_declare("poll", c_char_p, c_void_p, c_uint32)
_declare("take_array", c_bool, c_void_p, c_size_t, c_void_p, c_size_t)
_declare("main", c_uint8, c_char_p)


def os_string(word: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> dict[str, list[int]]:
    """A path or an argument as Rust reads an `OsString`. It need not be Unicode."""
    if sys.platform == "win32":
        units = os.fsdecode(word).encode("utf-16-le", "surrogatepass")
        return {"Windows": list(memoryview(units).cast("H"))}
    return {"Unix": list(os.fsencode(word))}
