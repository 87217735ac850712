"""Where release 0.1.0 had these. Copies of its launch files import them from here."""

from sweep_coverage.ros.launching.actions import describe

__all__ = ["describe"]
