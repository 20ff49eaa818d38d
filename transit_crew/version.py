"""The release's number, apart so that any module can read it without importing the API."""

__version__ = "0.2.0"
