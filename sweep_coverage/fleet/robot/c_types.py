"""Annotations for the modules that have their C types in a .pxd file."""

from typing import TypeAlias

CInt: TypeAlias = int
"""Cython 3.0 takes an argument annotated ``int`` for a Python object, whatever the .pxd says."""
