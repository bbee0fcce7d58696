"""The formatter of `cases.js`."""

import json

from provebox.digest import Case, Digest
from provebox.formatter import (
    Event,
    FileEnd,
    FileStart,
    Formatter,
    SubtestStart,
    TestEnd,
    TestStart,
)


def describe(case: Case) -> list[object]:
    at = case.at and f"{case.at.file}:{case.at.line}"
    own = [case.outcome, case.fails, case.name, case.reason, at, str(case.details)]
    return [*own, [describe(cause) for cause in case.causes], int(case.seconds * 1e6)]


def show(label: str, value: object) -> None:
    print(label, json.dumps(value, ensure_ascii=False, separators=(",", ":")))


class Cases(Formatter):
    def start_file(self, file: FileStart) -> None:
        self.by_assertion, self.by_test = Digest(file), Digest(file)

    def start_test(self, test: TestStart) -> None:
        print("> start", test.name, test.line)
        self.by_test.start_test(test)

    def end_test(self, test: TestEnd) -> None:
        print("> end", test.name, int(test.passed), test.counts.failed, len(test.attempts))
        self.by_test.end_test(test)

    def start_subtest(self, subtest: SubtestStart) -> None:
        print("> subtest", subtest.name)

    def write(self, event: Event, number: int) -> None:
        print("> event", int(event.causes_failure))
        self.by_assertion.push(event)
        self.by_test.push(event)
        self.show_cases()

    def end_file(self, file: FileEnd) -> None:
        self.by_assertion.finish(file)
        self.by_test.finish(file)
        self.show_cases()
        show("diagnostics", str(self.by_test.diagnostics()))

    def show_cases(self) -> None:
        for case in self.by_assertion.cases():
            show("assertion", describe(case))
        for case in self.by_test.cases():
            show("test", describe(case))
