"""Readers: text, spreadsheets and other tools' files in; a chain or a network out."""

from ._load import examples, load, loads

__all__ = ["examples", "load", "loads"]
