// The module that the engine makes: see `plugins/runners/js/src/natives.rs`, and the WIT package.
import type { Bytes, Frame } from "provebox";

/** A call site, or the name of one of the API's own tools, for the place where a script called it. */
type Site = Frame | string;
/** 0 is open, 1 closed, and 2 over. */
type Flow = number;
type Json = string;
type Id = number;
interface Workers { enabled: boolean; wait: boolean; polling: boolean; timeout: number }

declare const host: {
  onRejection(promise: Promise<unknown>, reason: unknown, handled: boolean): void;
  onPromiseMade(promise: Promise<unknown>): void;
  onPromiseFulfilled(promise: Promise<unknown>): void;
  /** Whether those two are called. */
  watchPromises(on: boolean): void;
  runJobs(): void;
  /** Runs the first job, and tells whether there was one. */
  runJob(): boolean;
  sleep(milliseconds: number): void;
  print(line: string): void;
  stack(): Frame[];
  site(at: Site): Frame;
  origin(thrown: unknown): Frame | undefined;
  resolve(base: string, name: string): string;

  assert(pass: boolean, name: string, at: Site): Flow;
  send(event: Json, at: Site, hub?: Id): Flow;
  sendTap(name: string, tap: Bytes, at: Site): boolean;
  flow(): Flow;
  pushSubtest(name: string, buffered: boolean, at: Site): void;
  popSubtest(): boolean;
  pushTodo(reason: string): void;
  popTodo(): void;
  addFollowUp(hub: Id, token: number): void;
  takeFollowUp(): number | undefined;
  doneTesting(at: Site): undefined;
  hubs(): { id: Id; count: number; ended: boolean; plan: number | "SKIP" | null }[];
  exitCode(): number;
  setExitCode(code: number): void;
  exit(): never;

  acquire(hub: Id | undefined, at: Site, depth: number | null): { id: Id; hub: Id; fresh: boolean; frame: Frame };
  release(context: Id): boolean;
  pushHidden(hub: Id | undefined): void;
  popHidden(): void;
  pushIntercept(): void;
  popIntercept(): Json;
  query(method: string, subject: Json, args: Json): Json;
  watch(hub: Id, filters: boolean, listeners: boolean): void;
  nextHookCall(): [hub: Id, event: Json, number: number | null] | undefined;
  answer(hub: Id, event: Json | null): void;
  setHubUuid(hub: Id, uuid: string): void;
  setContextUuid(context: Id, uuid: string): void;
  startWorker(entry: string, argument: unknown, at: Site): Id;
  waitWorkers(worker: Id | null): undefined;
  cull(): undefined;
  pendingWorkers(): number;
  workerSettings(changes: Partial<Workers>): Workers;
  formatter(): string;
  formatters(): string[];
  chooseFormatter(name: string): boolean;

  testName(): string;
  testFile(): string;
  startTest(name: string, line: number, tags: string[]): boolean;
  endTest(): void;
  isListing(): boolean;
  options(): Record<string, unknown> | null;
  fileBytes(): Uint8Array;
  isAssigned(): boolean;
  isUpdating(): boolean;
  /** `start` and `end` are indexes into the runner's source, as a string has them. */
  propose(start: number, end: number, text: string): void;
  proposeFile(path: string, content: Bytes): void;
  proposeRemoval(path: string): void;
  updateHint(): Json;

  causesFailure(event: Json): boolean;
  newDigest(file: Json): Record<"push" | "startTest" | "endTest" | "finish", (json: Json) => void> & { cases(): unknown[]; diagnostics(): string };

  callTool(name: string, args: unknown, at: Site): unknown;
  checkTool(name: string, args: unknown): string | undefined;
  diff(expected: string, got: string): Json;
  table(rows: string[][]): Json;
  exitEvent(got: unknown, expected: unknown, name: string): Json;
  exitIsNonzero(got: unknown): number;
  decodeLossily(bytes: Uint8Array): string;
  encode(text: string): Uint8Array;
  loadNow(file: string): Record<string, unknown>;
  nearest(word: string, known: string[]): string | undefined;
  render(formatter: string, events: string): Uint8Array;
  decode(bytes: Bytes): string | undefined;

  project(path: string): string;
  scratch(): string;
  variables(): Record<string, string>;
  readFile(path: string): Uint8Array;
  writeFile(path: string, content: Bytes): void;
  readDir(path: string): string[];
  exists(path: string): boolean;
};
export default host;
