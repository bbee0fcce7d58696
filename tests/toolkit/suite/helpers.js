import { context, intercept, ok } from "provebox";

/** The results of the assertions that `body` makes: `.` for a pass, `F` for a failure. */
export const points = (body) => intercept(body).asserts().map((event) => (event.theAssert().pass ? "." : "F")).join("");

/** The message of what `body` throws, whose events are dropped. */
export function thrown(body) {
  try {
    intercept(body);
  } catch (error) {
    return error.message;
  }
  return "(nothing was thrown)";
}

/** The line of the call. */
export function here() {
  return context(({ trace }) => trace.frame[2]);
}

export function work(name) {
  ok(true, `${name} 1`);
  ok(name !== "bad", `${name} 2`);
}

export default function forever() {
  for (;;);
}
