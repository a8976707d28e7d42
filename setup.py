"""The two packages have other names than their folders, which setup.cfg cannot search."""

from setuptools import find_namespace_packages, setup

FOLDERS = {"ledlint": "analyze", "ledlint_decoders": "decoders"}

setup(
    package_dir=FOLDERS,
    packages=[
        *FOLDERS,
        *(
            f"{package}.{name}"
            for package, folder in FOLDERS.items()
            for name in find_namespace_packages(folder, exclude=["*__pycache__"])
        ),
    ],
)
