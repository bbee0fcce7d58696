"""A tool that asserts how many lines a file has."""

from provebox import is_


def main(path: str, count: int) -> bool:
    with open(path, "rb") as file:
        return is_(len(file.readlines()), count, f"lines in {path}")
