// Perl's Test::Script: fronts for the `script` tool.
import { demand, isTable } from "./arguments.js";
import { callTool, readable, withDefaults } from "./command.js";
import { exactPattern } from "./regex.js";

/** An object without `file` stands for Perl's scalar reference: the output goes into its `value`. */
const isReference = (target) => isTable(target) && !("file" in target);

const runner = (key) => (subject, ...rest) => {
  const given = isTable(rest[0]) ? rest.shift() : {};
  const references = ["stdout", "stderr"].filter((stream) => isReference(given[stream]));
  const args = { ...withDefaults(given, ["timeout", "env"]), [key]: demand(subject != null, key, "a path or a list", subject), name: rest.at(-1) };
  for (const stream of references) delete args[stream];
  const result = callTool("script", args, key);
  for (const stream of references) given[stream].value = readable(result[stream]);
  return result.ok;
};

const checker = (key) => (expected, name) => {
  const isPattern = expected instanceof RegExp && key.endsWith("like");
  demand(isPattern || typeof expected === "string" || expected instanceof Uint8Array, "expected", "a string", expected);
  return callTool("script", { [key]: isPattern ? exactPattern(expected) : expected, name }, key).ok;
};

export const scriptCompiles = runner("script_compiles");
export const scriptRuns = runner("script_runs");
export const scriptFails = runner("script_fails");
export const programRuns = runner("program_runs");
export const programFails = runner("program_fails");

export const scriptStdoutIs = checker("script_stdout_is");
export const scriptStdoutIsnt = checker("script_stdout_isnt");
export const scriptStdoutLike = checker("script_stdout_like");
export const scriptStdoutUnlike = checker("script_stdout_unlike");
export const scriptStderrIs = checker("script_stderr_is");
export const scriptStderrIsnt = checker("script_stderr_isnt");
export const scriptStderrLike = checker("script_stderr_like");
export const scriptStderrUnlike = checker("script_stderr_unlike");
export const programStdoutIs = checker("program_stdout_is");
export const programStdoutIsnt = checker("program_stdout_isnt");
export const programStdoutLike = checker("program_stdout_like");
export const programStdoutUnlike = checker("program_stdout_unlike");
export const programStderrIs = checker("program_stderr_is");
export const programStderrIsnt = checker("program_stderr_isnt");
export const programStderrLike = checker("program_stderr_like");
export const programStderrUnlike = checker("program_stderr_unlike");
