"""The newest version of each file format. Every earlier one still opens."""

INSTANCE_FORMAT = 2  # written only if version 1 cannot hold the instance
RESULT_FORMAT = 2
RECORDS_FORMAT = 1
SIZING_FORMAT = 1


def result_format(policy: str) -> int:
    """A release that knows no queues would misread one as lists, so it must refuse the file."""
    return RESULT_FORMAT if policy == "queue" else 1
