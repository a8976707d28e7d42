"""Installed by ledlint: makes this folder part of sigrok's own `common` package."""

if __name__ == "common":
    import pkgutil

    # If the file system lists this folder first, sigrok reports an error unless its module is already loaded.
    import sigrokdecode  # noqa: F401

    __path__ = pkgutil.extend_path(__path__, __name__)
