// Plays program.json, which program.rs describes. If the file `intercept` exists, it plays inside one.
import * as t2 from "provebox";

const tools = {
  ok: ({ pass, name }) => t2.ok(pass, name),
  skip: ({ reason, name }) => t2.skip(reason, name),
  note: ({ name }) => t2.note(name),
  diag: ({ name }) => t2.diag(name),
  plan: ({ count }) => t2.plan(count),
  skip_all: ({ reason }) => t2.skipAll(reason),
  bail: ({ reason }) => t2.bailOut(reason),
  todo: ({ reason, steps }) => t2.todo(reason, () => play(steps)),
  buffered: ({ name, steps }) => t2.subtest(name, () => play(steps), { buffered: true }),
  streamed: ({ name, steps }) => t2.subtest(name, () => play(steps)),
};

function play(steps) {
  for (const step of steps) tools[step.do](step);
}

const program = JSON.parse(t2.readFile(t2.project("program.json")));
if (t2.exists(t2.project("intercept"))) {
  const events = t2.intercept(() => play(program));
  const flat = events.squashInfo().flatten({ include_subevents: true });
  console.log(JSON.stringify({ state: events.state(), briefs: events.briefs(), flat }));
  t2.pass();
} else {
  play(program);
}
