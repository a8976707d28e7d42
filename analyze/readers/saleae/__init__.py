"""Saleae's sessions and binary exports."""

import re

SALEAE_CHANNEL_FILE = re.compile(r"(.*digital_)([0-9]{1,4})\.bin", re.IGNORECASE | re.DOTALL)
