/** The module that a test, a tool or a runner in JavaScript or TypeScript imports. */
declare module "provebox" {
  /** Text, or exactly these bytes. */
  export type Bytes = string | Uint8Array;
  /** A `file` is relative to the test file. */
  export type Content = Bytes | { file: string } | { hex: string };
  /** An argument. `project` stands for an absolute path. */
  export type Word = Bytes | { project: string } | { hex: string };
  /** A promise if the function was async. Either way the scope has ended when the call returns. */
  export type Scoped<Body, T> = Body extends Promise<unknown> ? Promise<T> : T;

  // Assertions. Each returns whether it held; `diags` are shown if it did not.

  export function ok(pass: unknown, name?: string, ...diags: unknown[]): boolean;
  export function pass(name?: string): boolean;
  export function fail(name?: string, ...diags: unknown[]): boolean;
  /** Equal in type and content, to any depth. */
  export function is(got: unknown, expected: unknown, name?: string, ...diags: unknown[]): boolean;
  export function isnt(got: unknown, unwanted: unknown, name?: string, ...diags: unknown[]): boolean;
  /** As `is`, but `got` may have further keys and items, and `expected` may hold regexes and predicates. */
  export function like(got: unknown, expected: unknown, name?: string, ...diags: unknown[]): boolean;
  export function unlike(got: unknown, unwanted: unknown, name?: string, ...diags: unknown[]): boolean;
  export function skip(reason: string, name?: string): void;
  /** A remark, shown with `-v`. So is `console.log`. */
  export function note(...values: unknown[]): void;
  /** A diagnostic, always shown. */
  export function diag(...values: unknown[]): void;

  // Tests: the parts of a file that can be listed, and chosen as `FILE::NAME` or `FILE:LINE`.

  export interface TestOptions {
    /** For `--tag` and `--skip-tag`. */
    tags?: string[];
    /** The line of the test file where it starts, and where its assertions are then reported. */
    line?: number;
    /** A reason not to run it. */
    skip?: string | boolean;
    /** A reason why its failures do not count yet. */
    todo?: string | boolean;
  }
  /**
   * Runs `body` if the test is chosen. It fails if `body` throws or asserts nothing, and the file goes on.
   * Inside a subtest, an intercept, another test, a tool or a worker it is a subtest.
   */
  export function test<B>(name: string, body: () => B): Scoped<B, void>;
  export function test<B>(name: string, options: TestOptions, body: () => B): Scoped<B, void>;

  // Plans and scopes.

  export function plan(count: number): void;
  /** Ends the file, subtest or intercept as skipped. */
  export function skipAll(reason?: string): never;
  /** Ends the whole run as a failure; inside `intercept`, only that. */
  export function bailOut(reason?: string): never;
  /** Implied by a normal end. */
  export function doneTesting(): void;
  export function todo<T>(reason: string, body: () => T): T;

  export interface SubtestOptions {
    /** Report it in one piece when it ends. */
    buffered?: boolean;
    /** Report its events at its own call site. */
    inherit_trace?: boolean;
  }
  /** Runs `body` as one assertion. An exception fails it, and the test goes on. */
  export function subtest<B>(name: string, body: () => B, options?: SubtestOptions): Scoped<B, boolean>;
  export function runSubtest<B, A extends unknown[]>(name: string, body: (...args: A) => B, options?: SubtestOptions | boolean, ...args: A): Scoped<B, boolean>;
  /** Reads TAP as a subtest. */
  export function tapSubtest(name: string, tap: Bytes): boolean;

  // Commands.

  export interface Status { code: number; signal: number; iscore: boolean }
  export type ExpectedStatus = number | { code?: number; signal?: number | string; iscore?: boolean | 0 | 1 };
  /** A string must match exactly. In an object, every key must hold. */
  export type Matcher = Bytes | RegExp | {
    equals?: Content; hex?: string; file?: string; contains?: string; regex?: string | RegExp;
    /** Data, or JSON text. */
    json?: unknown;
    /** Text with placeholders such as `[SCRATCH]`, and the wildcards `[..]` and `...`. */
    snapshot?: string | { file: string };
    /** The snapshot's lines may come in any order. */
    unordered?: boolean;
    /** Take out colours first. */
    strip_ansi?: boolean;
    not?: Matcher; any?: true;
  };
  export type Awaited = string | RegExp | { contains: string } | { regex: string };
  export type Step = { send: Content } | { expect: Awaited; timeout?: number } | { screen: Matcher; timeout?: number }
    | { signal: number | string } | { close: true };

  export interface Invocation {
    name?: string;
    /** Goes before `args`. */
    command?: Word[];
    args?: Word[];
    stdin?: Content;
    env?: Record<string, Word>;
    clear_env?: boolean;
    chdir?: Word;
    /** Seconds. */
    timeout?: number;
    binmode?: string;
    merge?: boolean;
    pty?: boolean | { rows?: number; columns?: number };
    /** Whether the terminal shows the input. */
    echo?: boolean;
    /** A folder, relative to the test file, to copy into the scratch folder first. */
    fixture?: string;
    /** In a snapshot, `[NAME]` stands for a match of the regex with that name. */
    redact?: Record<string, string | RegExp>;
    /** Skip unless the machine has one of these systems, and all of these programs and variables. */
    requires?: { os?: string | string[]; program?: string | string[]; env?: string | string[] };
    steps?: Step[];
    /** If the program cannot start, fail an assertion rather than throw. The result then has no status. */
    assert_start?: boolean;
  }
  /** Left out, the status must be 0 and a stream must be empty. */
  export interface Expectations {
    status?: ExpectedStatus;
    munge_status?: boolean;
    stdout?: Matcher;
    stderr?: Matcher;
    /** What the terminal shows at the end. */
    screen?: Matcher;
    /** The folder, relative to the test file, that the scratch folder or its `path` must be like. */
    tree?: string | { dir: string; path?: string; extra?: boolean };
    want_fh?: boolean;
    tap?: boolean;
    files?: Record<string, Matcher | { exists: boolean }>;
    todo?: string;
    skip?: string;
  }
  /** A stream is a string, unless it is not UTF-8. For a program that prints such output, write `command<Bytes>(…)`. */
  export interface Result<Output extends Bytes = string> {
    ok: boolean; status: Status; stdout: Output; stderr: Output;
    /** The reason, if `requires` was not met. */
    skipped?: string;
  }
  /** Runs a program and asserts what it did. Throws if it cannot start, or on a timeout. */
  export function command<Output extends Bytes = string>(options: Invocation & Expectations): Result<Output>;
  /** Sets defaults for later commands, or only for those in `body`. Scripts get `timeout` and `env`. */
  export function commandDefaults<T>(defaults: Pick<Invocation, "command" | "timeout" | "env">, body?: () => T): T;

  /** A program in the background. A failed `expect` stops it, and so does the end of the file. */
  export interface Process<Output extends Bytes = string> {
    ok: boolean;
    /** What has been read so far. */
    stdout: Output;
    stderr: Output;
    expect(output: Awaited, options?: { timeout?: number }): boolean;
    send(input: Content): void;
    closeStdin(): void;
    signal(signal: number | string): void;
    wait(expected?: Expectations & Pick<Invocation, "name" | "timeout" | "steps">): Result<Output>;
  }
  export function start<Output extends Bytes = string>(options: Invocation): Process<Output>;

  /** A number is a 16-bit status word in `got`, and an exit code in `expected`. */
  export function exitIs(got: number | Status | Result<Bytes>, expected: ExpectedStatus, name?: string): boolean;
  /** The status word, with any exit code other than 0 changed to 1. */
  export function exitIsNonzero(got: number | Status | Result<Bytes>): number;

  /** A tool by name, in whatever language. */
  export function tool<T = unknown>(name: string): (args?: Record<string, unknown>) => T;

  // Scripts and programs. A script's path is relative to the project root.

  export interface RunOptions {
    exit?: number;
    signal?: number | string;
    interpreter_options?: string | string[];
    stdin?: Content;
    /** A file in the scratch folder to save it in, or an object whose `value` is set. */
    stdout?: string | { file: string } | { value?: Bytes };
    stderr?: RunOptions["stdout"];
    env?: Record<string, Word>;
    /** Where to start, relative to the scratch folder. */
    chdir?: Word;
    timeout?: number;
  }
  interface Runs<Options = RunOptions> {
    (words: string | string[], name?: string): boolean;
    (words: string | string[], options: Options, name?: string): boolean;
  }
  type Fails = (words: string | string[], options: RunOptions & { exit: number }, name?: string) => boolean;
  type Equals = (expected: Bytes, name?: string) => boolean;
  type Matches = (pattern: RegExp | string, name?: string) => boolean;
  export const scriptCompiles: Runs<Pick<RunOptions, "interpreter_options" | "timeout" | "env" | "chdir">>;
  export const scriptRuns: Runs, programRuns: Runs;
  export const scriptFails: Fails, programFails: Fails;
  export const scriptStdoutIs: Equals, scriptStdoutIsnt: Equals, scriptStderrIs: Equals, scriptStderrIsnt: Equals;
  export const programStdoutIs: Equals, programStdoutIsnt: Equals, programStderrIs: Equals, programStderrIsnt: Equals;
  export const scriptStdoutLike: Matches, scriptStdoutUnlike: Matches, scriptStderrLike: Matches, scriptStderrUnlike: Matches;
  export const programStdoutLike: Matches, programStdoutUnlike: Matches, programStderrLike: Matches, programStderrUnlike: Matches;

  // Files. A relative path starts in the scratch folder.

  /** The absolute path of something in the project. */
  export function project(path?: string): string;
  export function scratch(path?: string): string;
  export function exists(path: string): boolean;
  export function readDir(path?: string): string[];
  export function readFile(path: string): string;
  export function readBytes(path: string): Uint8Array;
  /** Makes the folders on the way. */
  export function writeFile(path: string, content: Bytes): void;
  /** The variables that `--allow-env` grants. */
  export const env: Readonly<Record<string, string | undefined>>;
  export function sleep(milliseconds: number): Promise<void>;

  // Events.

  export type Frame = [package: string | null, file: string, line: number, subname: string | null];
  export interface Assert { pass: boolean; details?: string; no_debug?: boolean }
  export interface Plan { count?: number; skip?: boolean; none?: boolean; details?: string }
  export interface Info { tag: string; details: string; debug?: boolean; table?: { header: string[]; rows: string[][] } }
  export interface Amnesty { tag: string; details?: string; inherited?: boolean }
  export interface ErrorFacet { tag: string; details: string; fail: boolean }
  export interface Control { halt?: boolean; terminate?: number; details?: string }
  export interface Parent { buffered: boolean; children: Facets[] }
  export interface Trace { frame?: Frame; details?: string; nested?: number; buffered?: boolean; stamp?: number; uuid?: string; huuid?: string }
  /** An event, as the event log has it. */
  export interface Facets {
    assert?: Assert; plan?: Plan; info?: Info[]; amnesty?: Amnesty[]; errors?: ErrorFacet[];
    control?: Control; parent?: Parent; trace?: Trace; about?: { details?: string; uuid?: string };
    [facet: string]: unknown;
  }

  export interface FlattenOptions { include_subevents?: boolean; fields?: string[]; remove?: string[] }
  type Table = Record<string, unknown>;
  type Methods<Names extends string, T> = Record<Names, () => T>;

  /** Test2's InterceptResult::Event. A `the…` method throws if there are several. */
  export type TestEvent = {
    facetData(): Facets;
    clone(): TestEvent;
    resultClass(): typeof InterceptResult;
    flatten(options?: FlattenOptions): Table;
    summary(options?: FlattenOptions): Table;
    facet(name: string): Table[];
    theFacet(name: string): Table | undefined;
    frame(): Frame | undefined;
    traceLine(): number | undefined;
    subtestResult(): InterceptResult | undefined;
  }
    & Methods<"causesFailure" | "causesFail" | `has${"Assert" | "Subtest" | "Bailout" | "Plan" | "Amnesty" | "Todos" | "Skips" | "OtherAmnesty" | "Errors" | "Info" | "Diags" | "Notes" | "OtherInfo"}`, boolean>
    & Methods<"brief" | `${"assert" | "bailout" | "plan" | "error"}Brief` | "bailoutReason" | `trace${"Details" | "Package" | "File" | "Subname" | "Tool" | "Signature"}`, string | undefined>
    & Methods<`${"amnesty" | "todo" | "skip" | "otherAmnesty"}Reasons` | `${"error" | "info" | "diag" | "note" | "otherInfo"}Messages`, string[]>
    & Methods<"trace", Trace[]> & Methods<"theTrace", Trace | undefined>
    & Methods<"assert", Assert[]> & Methods<"theAssert", Assert | undefined>
    & Methods<"subtest", Parent[]> & Methods<"theSubtest", Parent | undefined>
    & Methods<"bailout", Control[]> & Methods<"theBailout", Control | undefined>
    & Methods<"plan", Plan[]> & Methods<"thePlan", Plan | undefined>
    & Methods<"amnesty" | "todos" | "skips" | "otherAmnesty", Amnesty[]> & Methods<"theAmnesty", Amnesty | undefined>
    & Methods<"errors", ErrorFacet[]> & Methods<"theErrors", ErrorFacet | undefined>
    & Methods<"info" | "diags" | "notes" | "otherInfo", Info[]> & Methods<"theInfo", Info | undefined>;
  export const TestEvent: new (facets: Facets) => TestEvent;

  export interface State {
    count: number; failed: number; is_passing: boolean;
    plan: number | "SKIP" | "NO PLAN" | null; follows_plan: boolean | null;
    bailed_out: string | true | null; skip_reason: string | true | null;
  }
  interface Params { in_place?: boolean; args?: unknown[] }
  type Narrowing = "upgrade" | "squashInfo" | "asserts" | "subtests" | "diags" | "notes" | "errors" | "plans" | "causesFail" | "causesFailure";

  /** Test2's InterceptResult: an array of events. */
  export type InterceptResult = TestEvent[] & {
    clone(): InterceptResult;
    eventList(): TestEvent[];
    state(): State;
    hub(): { state(): State };
    grep(call: keyof TestEvent | ((event: TestEvent) => unknown), params?: Params): InterceptResult;
    map(method: keyof TestEvent, params?: Params): unknown[];
    flatten(options?: FlattenOptions | Params): Table[];
    summaries(options?: FlattenOptions | Params): Table[];
    subtestResults(): InterceptResult[];
  }
    & Record<Narrowing, (params?: Params) => InterceptResult>
    & Methods<"briefs" | "diagMessages" | "noteMessages" | "errorMessages", string[]>;
  export const InterceptResult: { of(events: (TestEvent | Facets)[]): InterceptResult };

  /** Runs `body`, and gives its events instead of reporting them. */
  export function intercept<B>(body: () => B): Scoped<B, InterceptResult>;
  /** The events made by a tool of one of these packages, or whose `package::name` matches. */
  export function filter(events: TestEvent[], ...matches: (string | RegExp)[]): InterceptResult;
  export const filterEvents: typeof filter;
  export function groupEvents(events: TestEvent[]): Record<string, Record<string, TestEvent[]>>;
  export const eventGroups: typeof groupEvents;
  export function facets(type: string, events: TestEvent[]): Table[];

  // Contexts and hubs, for the authors of tools.

  export interface HookOptions { inherit?: boolean; intercept_inherit?: boolean }
  /** Returns the event, changed or not, or null to drop it. */
  export type Filter = (hub: Hub, event: TestEvent) => TestEvent | Facets | null;
  export type Listener = (hub: Hub, event: TestEvent, number: number) => void;
  export interface Hub {
    readonly id: number;
    /** Undefined once the hub has been popped. */
    state(): undefined | (Omit<State, "follows_plan"> & { nested: number; buffered: boolean; ended: boolean; uuid: string | null });
    filter(filter: Filter, options?: HookOptions): Filter;
    unfilter(filter: Filter): void;
    listen(listener: Listener, options?: HookOptions): Listener;
    unlisten(listener: Listener): void;
    followUp(callback: (hub: Hub) => void): void;
  }

  export interface Context {
    readonly hub: Hub;
    readonly trace: Trace & { frame: Frame };
    ok: typeof ok; pass: typeof pass; fail: typeof fail; note: typeof note; diag: typeof diag;
    skip(name: string, reason: string): void;
    plan(count: number, directive?: "SKIP" | "NO PLAN", reason?: string): void;
    bail(reason?: string): void;
    doneTesting(): void;
    send(event: Facets): void;
    release(): void;
  }
  export interface ContextOptions {
    /** How many further callers to go back. */
    level?: number;
    /** How many functions hand the context on to the one that releases it. */
    wrapped?: number;
    hub?: Hub;
    on_init?(context: Context): void;
    on_release?(context: Context): void;
  }
  /** Runs `body` with every event reported at the line that called the function around it. */
  export function context<T>(body: (context: Context) => T, options?: ContextOptions): T;
  /** The same until `release` is called. One that never is fails the file. */
  export function context(options?: ContextOptions): Context;
  export function contextDo<T, A extends unknown[]>(body: (context: Context, ...args: A) => T, ...args: A): T;
  export function noContext<T>(body: () => T, hub?: Hub): T;
  export function release<T>(context: Context, value?: T): T;

  type OnContext = (context: Context) => void;
  /** Set `chosen.value` to change the code. A file that has failed cannot be made to pass. */
  type OnExit = (context: Context, code: number, chosen: { value: number }) => void;
  type OnSubtest = (name: string, body: () => unknown, ...args: unknown[]) => void;
  export function test2AddCallbackExit(callback: OnExit): void;
  export function test2AddCallbackPostLoad(callback: () => void): void;
  export function test2AddCallbackTestingDone(callback: (hub: Hub) => void): void;
  export function test2AddCallbackContextAcquire(callback: (options: ContextOptions) => void): void;
  export function test2AddCallbackContextInit(callback: OnContext): void;
  export function test2AddCallbackContextRelease(callback: OnContext): void;
  export function test2AddCallbackPreSubtest(callback: OnSubtest): void;
  export function test2ListExitCallbacks(): OnExit[];
  export function test2ListPostLoadCallbacks(): (() => void)[];
  export function test2ListContextAcquireCallbacks(): ((options: ContextOptions) => void)[];
  export function test2ListContextInitCallbacks(): OnContext[];
  export function test2ListContextReleaseCallbacks(): OnContext[];
  export function test2ListPreSubtestCallbacks(): OnSubtest[];

  type UuidVia = (kind: "event" | "hub" | "context") => string;
  export function test2AddUuidVia(generate?: UuidVia): UuidVia | undefined;
  /** The hubs, outermost first. */
  export function test2Stack(): Hub[];
  export const test2InitDone: () => boolean, test2LoadDone: () => boolean;
  export const test2IsTestingDone: () => boolean, test2GetIsEnd: () => boolean;
  export function test2Formatter(): string;
  export function test2Formatters(): string[];
  /** Tells whether the choice holds: this file must be the only one, with no `--format` given. */
  export function test2FormatterSet(name: string): boolean;

  // Runners. A runner's default export is a `Runner`. It may export `check` too, which throws to refuse its options.

  export type Runner = (source: string) => unknown;
  /** Runs `body` with its events reported at this line of the test file. */
  export function atLine<T>(line: number, body: () => T): T;
  export const requests: {
    /** The runner's table from `provebox.toml`. */
    options(): Table;
    /** The test file's path as reports show it. */
    testName(): string;
    /** Its absolute path. */
    testFile(): string;
    /** The test file as it is saved, before any decoding. */
    fileBytes(): Uint8Array;
    /** Whether the user gave this file to this runner, with `[kinds]` or `--as`. */
    isAssigned(): boolean;
    /** Whether only the names of the tests are wanted, so that no body runs. */
    isListing(): boolean;
    /** Whether `--update` was given. If not, proposals are ignored. */
    isUpdating(): boolean;
    /** Proposes to replace `source.slice(start, end)`. No two proposals may overlap. */
    propose(start: number, end: number, text: string): void;
    /** Proposes the content of a file of expected output, which is relative to the test file. */
    proposeFile(path: string, content: Bytes): void;
    proposeRemoval(path: string): void;
    /** Tells the user that `--update` would accept the failure before this. */
    hintUpdate(): void;
  };

  // Workers.

  /** Whether this instance is a worker, in which the test file's top level runs again. */
  export const isWorker: boolean;
  /** `entry` is an export of the test file, or `"./module.js"` with an optional `#export`. */
  export function startWorker(entry: string, argument?: unknown): { wait(): void };
  export function waitForWorkers(): void;
  /** Takes the events of the workers that have ended. */
  export function cull(): void;
  export const test2HasIpc: () => boolean, test2IpcDisabled: () => boolean, test2IpcDisable: () => void;
  export const test2IpcWaitEnabled: () => boolean, test2IpcWaitEnable: () => void, test2IpcWaitDisable: () => void;
  export const test2IpcPolling: () => boolean, test2IpcEnablePolling: () => void, test2IpcDisablePolling: () => void;
  export function test2NoWait(flag?: boolean): boolean;
  export function test2IpcGetPending(): 0 | 1;
  export function test2IpcGetTimeout(): number;
  export function test2IpcSetTimeout(seconds: number): void;

  // Formatters. A formatter's default export is a class like `Formatter`. It cannot import this module.

  /** For a test of a formatter under `[formatters]`: its report on one file that sends these events. */
  export function render(formatter: string, events: (Facets | TestEvent)[]): string;
  export interface Report { print(text: string): void; diagnose(text: string): void }
  /** What the class's constructor is given. */
  export interface Setup { files: number; verbosity: number; terminal: boolean; color: boolean; options: Table; stamp: number }
  /** An earlier run of a file or an isolated test, which failed. */
  export interface Attempt { failures?: { name: string; at?: string; details?: string }[]; seconds: number }
  export interface Counts { passed: number; failed: number; skipped: number; todo: number }
  export interface FileStart { name: string; index: number; stamp: number }
  export interface FileEnd {
    exit_code: number; counts: Counts; skipped: string | null; problems: string[]; seconds: number; attempts?: Attempt[];
    /** What cut the file short, if anything did. */
    cause?: "load" | "timeout" | "limit" | "crash" | "bail_out" | "stopped" | "error";
  }
  /** `line` is 0 when unknown. */
  export interface TestStart { name: string; line: number }
  export interface TestEnd { name: string; passed: boolean; counts: Counts; seconds: number; attempts?: Attempt[] }
  export interface Formatter {
    write(out: Report, event: Facets, number: number): void;
    hideBuffered?: boolean;
    supportsTables?: boolean;
    inSuiteOrder?: boolean;
    startRun?(out: Report): void;
    startFile?(out: Report, file: FileStart): void;
    startTest?(out: Report, test: TestStart): void;
    endTest?(out: Report, test: TestEnd): void;
    startSubtest?(out: Report, subtest: { name: string }): void;
    terminate?(out: Report, event: Facets): void;
    finalize?(out: Report, totals: { planned: number | null; count: number; failed: number; passing: boolean; is_subtest: boolean }): void;
    endFile?(out: Report, file: FileEnd): void;
    progress?(out: Report, progress: { ended: number; columns: number; running: { name: string; assertions: number; seconds: number }[] }): void;
    notice?(out: Report, text: string): void;
    endRun?(out: Report, run: { passed: boolean; not_run: number; signal: number | null; problems: string[]; seconds: number }): void;
  }
}

/** The module that a formatter imports. */
declare module "provebox/formatter" {
  import type { Facets, FileEnd, FileStart, TestEnd, TestStart } from "provebox";

  /** Whether the event has a failed assertion or a fatal error, and no amnesty. */
  export function causesFailure(event: Facets): boolean;

  /** An assertion, an error or a test, with all that explains it. Its size is bounded. */
  export interface Case {
    outcome: "passed" | "failed" | "skipped" | "todo" | "error";
    /** Whether it fails the run. */
    fails: boolean;
    /** For an error, its kind in parentheses. */
    name: string;
    /** Why it was skipped or forgiven, or an error's first line. */
    reason: string;
    at: { file: string; line: number } | null;
    seconds: number;
    /** Its diagnostics, as lines. */
    details: string;
    /** For a test or a subtest, the failures inside it. */
    causes: Case[];
  }

  /** Turns one file's events into cases. Once it has finished, a failed file has a case that fails. */
  export class Digest {
    constructor(file: FileStart);
    push(event: Facets): void;
    /** With these two, a test is one case. Without them, each of its assertions is. */
    startTest(test: TestStart): void;
    endTest(test: TestEnd): void;
    finish(file: FileEnd): void;
    /** Gives out the cases that are complete. A failure is held back while diagnostics may follow it. */
    cases(): Case[];
    /** The diagnostics that belong to no case. */
    diagnostics(): string;
  }
}
