// Each kind of type that can be erased. A test runs this, and has tsc check it.
import { command, is, type Status } from "provebox";
import type { Facets } from "provebox";

export type { Facets };
export interface Shape<in out T = number> { readonly size?: T }
type Pair<T> = [first: T, ...rest: T[]];
declare const absent: Status;
declare global { var é: number }
namespace OnlyTypes { export type Id = string; }

function pick(value: string): string;
function pick(value: number): number;
function pick(this: void, value: unknown, unused?: OnlyTypes.Id): unknown { return value; }
is(pick(1), 1, "overloads, and a `this` parameter");

abstract class Base<T> implements Shape {
  [key: string]: unknown;
  declare size: number;
  protected abstract name(): string;
  private static readonly count: number = 2;
  public held!: T;
  maybe?: string = "m";
  get twice(): number { return Base.count; }
}
class Child extends Base<string> {
  protected override name<U>(): string { return "child"; }
}
is([new Child().twice, Object.keys(new Child())], [2, ["held", "maybe"]], "classes");

const first = <T,>(pair: Pair<T>): T => pair[0]!;
is(first<string>(["a"]), "a", "type arguments");

const long = (
  value: number,
): Array<
  number
> => [value];
is(long(1), [1], "a return type of several lines");

function made() {
  return <
    T,
  >(value: T) => value;
}
is(made()(3), 3, "type parameters of several lines, after `return`");

const calls: number[] = []
const record = (number: number) => calls.push(number)
const same = record as typeof record
type Between = 1
(same)(1)
is(calls, [1], "statements with no semicolons");

let late!: number;
late = ({ a: 1 } satisfies Record<string, number> as { a: number }).a;
try { throw late; } catch (error: unknown) { is(error, 1, "assertions of types"); }

if (late === 2) type: { is(0, 1); }
is(1 < 2 && 3 > (2 as number), true, "comparisons that look like type arguments");

is(command({ args: ["echo", "a"], stdout: /a/ }).stdout.trim(), "a", "a command's output is a string");
