"""The format version that every written file carries."""

from prtap_deap.model import InputError
from prtap_deap.model.result import FORMAT_VERSION

VERSION_HEADING = f"format_version={FORMAT_VERSION}"


def check_version(version: object) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        raise InputError(f"format_version must be a whole number from 1, not {version!r:.40}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format_version {version} is newer than this program reads ({FORMAT_VERSION});"
            " upgrade prtap-deap"
        )
