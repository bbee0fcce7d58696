import * as t2 from "provebox";
import { points, thrown } from "./helpers.js";

const { is, like, programFails, programRuns, readFile, scriptFails, scriptRuns } = t2;

like(thrown(() => t2.scriptStdoutIsnt("a")), /no script has run/, "nothing to check yet");

scriptRuns(["bin/echo.pl", "script"]);
programRuns(["sh", "-c", "printf program; printf complaint >&2"], "named");
const wrote = { scriptStdout: "script", scriptStderr: "hello", programStdout: "program", programStderr: "complaint" };
for (const [stream, text] of Object.entries(wrote)) {
  const check = (wanted) => {
    t2[`${stream}Is`](wanted);
    t2[`${stream}Like`](new RegExp(`^${wanted}$`));
    t2[`${stream}Isnt`](wanted);
    t2[`${stream}Unlike`](new RegExp(wanted));
  };
  is([points(() => check(text)), points(() => check("other"))], ["..FF", "FF.."], stream);
}

const stderr = {};
scriptRuns(["bin/echo.pl", "a"], { stdin: "b", stdout: "saved", stderr, interpreter_options: "-w" });
is([readFile("saved"), stderr.value], ["ab", "hello with warnings"], "stdin, stdout, stderr and interpreter_options");
scriptRuns(["bin/echo.pl", ""], { stdin: { file: "data.json" } });
t2.scriptStdoutLike(/42/);

is(points(() => {
  scriptFails(["bin/echo.pl", "", "4"], { exit: 4 });
  scriptRuns(["bin/echo.pl", "", "TERM"], { signal: 15 });
  programFails("false", { exit: 1 });
  scriptFails(["bin/echo.pl", "", "4"], { exit: 5 });
  scriptRuns(["bin/echo.pl", "", "TERM"]);
  scriptRuns("bin/missing.pl");
  programFails("no-such-program", { exit: 127 });
}), "...FFFF", "exit and signal");
like(thrown(() => scriptFails("bin/echo.pl", {})), /`exit` is missing/, "scriptFails needs exit");
like(thrown(() => programRuns("true", { interpreter_options: "-w" })), /does not go with/, "a program has no interpreter");
like(thrown(() => programRuns(["sleep", "600"], { timeout: 0.05 })), /^timeout/, "timeout");
