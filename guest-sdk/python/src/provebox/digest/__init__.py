"""A file's events, boiled down to the cases that a report lists.

    class Failures(Formatter):
        def start_file(self, file: FileStart) -> None:
            self.digest = Digest(file)

        def write(self, event: Event, number: int) -> None:
            self.digest.push(event)

        def end_file(self, file: FileEnd) -> None:
            self.digest.finish(file)
            for case in self.digest.cases():
                if case.fails:
                    print(case.name, case.reason, case.details)

The Rust and JavaScript SDKs give the same cases.
"""

from .case import Case, Outcome
from .details import Details, Message
from .file import Digest

__all__ = ["Case", "Details", "Digest", "Message", "Outcome"]
