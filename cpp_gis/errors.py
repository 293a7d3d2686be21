"""The errors that cpp-gis raises on purpose."""


class CppGisError(Exception):
    """Base of every error raised on purpose. The message names the cause and the remedy."""


class InputError(CppGisError, ValueError):
    """A file, an option or a problem cannot be used as it is."""


class DownloadError(CppGisError):
    """Overpass or Nominatim gave no usable answer."""


class OptionError(InputError):
    """An option is malformed, or contradicts another. The command takes it for wrong usage."""
