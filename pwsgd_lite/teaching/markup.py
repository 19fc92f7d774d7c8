"""Find the mathematics in a caption, or in an entry of a table."""

import re


def split_math(text: str) -> list[tuple[str, bool]]:
    """Split text at its dollar signs into pairs (piece, whether it is mathematics)."""
    pieces = re.split(r"\$([^$\s](?:[^$]*[^$\s])?)\$", text)
    return [(piece, index % 2 == 1) for index, piece in enumerate(pieces) if piece]
