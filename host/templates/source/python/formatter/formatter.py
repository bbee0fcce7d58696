"""A formatter that prints a dot for each assertion."""

from provebox.formatter import Event, Formatter, RunEnd


class Dots(Formatter):
    def write(self, event: Event, number: int) -> None:
        if event.assert_:
            print("F" if event.causes_failure else ".", end="")

    def end_run(self, run: RunEnd) -> None:
        print(" passed" if run.passed else " FAILED")
