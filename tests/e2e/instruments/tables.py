def spans(*entries: int | tuple[int, int]) -> set[int]:
    """Single numbers, and (first, last) as a manual gives them: both included."""
    return {number for entry in entries
            for number in ([entry] if isinstance(entry, int) else range(entry[0], entry[1] + 1))}
