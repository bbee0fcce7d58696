// Write provebox tests and tools in C. Each macro reports the line on which its call ends.

#ifndef PROVEBOX_H
#define PROVEBOX_H

#include "provebox_value.h"

// Roles. A test defines `provebox_test`, and a tool `provebox_tool`.

void provebox_test(void);

typedef struct {
    const char *key;
    pb_kind kind; // PB_NULL takes any kind.
    bool optional;
} pb_parameter;

typedef struct {
    // Ends with `{0}`. Arguments are checked against these before any test of a file runs.
    const pb_parameter *parameters;
    // Gives the result, or `pb_invalid` or `pb_failed`.
    pb_value (*run)(pb_value args);
} pb_tool;

extern const pb_tool provebox_tool;

// Assertions. Each returns whether it held. `pb_is` and `pb_isnt` take what PB_VALUE takes.

#define pb_ok(pass, name) pb_ok_at(PB_HERE, pass, name)
#define pb_pass(name) pb_ok(true, name)
#define pb_fail(name) pb_ok(false, name)
#define pb_is(got, expected, name) pb_is_at(PB_HERE, true, PB_VALUE(got), PB_VALUE(expected), name)
#define pb_isnt(got, other, name) pb_is_at(PB_HERE, false, PB_VALUE(got), PB_VALUE(other), name)
#define pb_like(got, regex, name) pb_like_at(PB_HERE, true, PB_VALUE(got), regex, name)
#define pb_unlike(got, regex, name) pb_like_at(PB_HERE, false, PB_VALUE(got), regex, name)
#define pb_skip(reason, name) pb_skip_at(PB_HERE, reason, name)

// Messages, with printf's arguments. A note is shown in verbose reports, a diagnostic in all.

#define pb_note(...) pb_info_at(PB_HERE, false, pb_format(__VA_ARGS__))
#define pb_diag(...) pb_info_at(PB_HERE, true, pb_format(__VA_ARGS__))

// Plans. Returning from a test, or leaving a subtest, implies `pb_done_testing`.
//
// `pb_skip_all` and `pb_bail_out` do not return if they end the file. If they end only a subtest
// or an intercept, follow them with `break`: C cannot unwind. Until that block is left, events
// are dropped, and tools are not called and give null.

#define pb_plan(count) pb_plan_at(PB_HERE, count)
#define pb_skip_all(reason) pb_skip_all_at(PB_HERE, reason)
#define pb_bail_out(reason) pb_bail_out_at(PB_HERE, reason)
#define pb_done_testing() pb_done_testing_at(PB_HERE)
// Fails the file at once, with an error that no todo block forgives.
#define pb_abort(...) pb_abort_at(PB_HERE, pb_format(__VA_ARGS__))

// Tools. `pb_try_call` gives an error as a value; the others fail the file with it.

#define pb_call(tool, args) pb_call_at(PB_HERE, tool, args)
#define pb_try_call(tool, args) pb_try_call_at(PB_HERE, tool, args)
// Runs a program, and asserts its status, stdout and stderr. After the words come the keys of a
// TOML test: pb_command(PB_WORDS("echo", "hi"), PB_KEY("stdout", "hi\n")). Gives a table of
// `ok`, `status`, `stdout` and `stderr`.
#define pb_command(words, ...) pb_call("command", PB_TABLE(PB_KEY("args", words), __VA_ARGS__))

// The absolute path of something in the project. Relative paths start in the scratch folder.
const char *pb_project(const char *path);
// The test file's path as reports show it.
const char *pb_test_name(void);

// Blocks: PB_SUBTEST("name") { ... }. `break` and `return` leave one properly.

// A named part of a test, which the user can list and choose: PB_TEST("name", "tag", ...) { ... }.
// The block runs only if it is chosen, and fails if it asserts nothing. It cannot be inside
// another, a subtest or an intercept, nor in a tool. Only those before the first assertion or
// command outside any such block are listed.
#define PB_TEST(...) PB_BLOCK(pb_enter_test(PB_HERE, PB_ARRAY(const char *, __VA_ARGS__)))
#define PB_SUBTEST(name) PB_BLOCK(pb_enter_subtest(PB_HERE, name, false))
#define PB_BUFFERED_SUBTEST(name) PB_BLOCK(pb_enter_subtest(PB_HERE, name, true))
#define PB_TODO(reason) PB_BLOCK(pb_enter_todo(reason))
// Reports all of a block's events at this line. So a helper of your own reports its caller's:
// #define is_even(n) PB_CONTEXT check_even(n)
#define PB_CONTEXT PB_BLOCK(pb_enter_context(PB_HERE))
// Catches a block's events, and puts a list of them in the pb_value that `events` points to.
#define PB_INTERCEPT(events) PB_BLOCK(pb_enter_intercept(events))

// The list that a method of Test2's InterceptResult::Event gives for an event, or that `state`
// or `squash_info` gives for a list of events. `args` is a list.
#define pb_query(subject, method, args) pb_query_at(PB_HERE, subject, method, args)
// The first of that list, for a method with no arguments: pb_ask(event, "trace_line").
#define pb_ask(subject, method) pb_item(pb_query(subject, method, pb_list(NULL, 0)), 0)

// What the macros expand to.

typedef struct {
    const char *file;
    uint32_t line;
} pb_site;

typedef struct pb_block {
    bool pending;
    void (*leave)(const struct pb_block *block);
    uint64_t context;
    pb_value *events;
} pb_block;

#define PB_HERE ((pb_site){__FILE__, __LINE__})
#define PB_BLOCK(enter)                                                                            \
    for (pb_block pb_block_ __attribute__((cleanup(pb_leave))) = enter; pb_block_.pending;         \
         pb_block_.pending = false)

static inline void pb_leave(const pb_block *block) { block->leave(block); }

bool pb_ok_at(pb_site at, bool pass, const char *name);
bool pb_is_at(pb_site at, bool wanted, pb_value got, pb_value other, const char *name);
bool pb_like_at(pb_site at, bool wanted, pb_value got, const char *regex, const char *name);
void pb_skip_at(pb_site at, const char *reason, const char *name);
void pb_info_at(pb_site at, bool debug, const char *text);
void pb_plan_at(pb_site at, uint64_t count);
void pb_skip_all_at(pb_site at, const char *reason);
void pb_bail_out_at(pb_site at, const char *reason);
void pb_done_testing_at(pb_site at);
_Noreturn void pb_abort_at(pb_site at, const char *message);
pb_value pb_call_at(pb_site at, const char *tool, pb_value args);
pb_value pb_try_call_at(pb_site at, const char *tool, pb_value args);
pb_value pb_query_at(pb_site at, pb_value subject, const char *method, pb_value args);
pb_block pb_enter_test(pb_site at, const char *const *name_and_tags, size_t length);
pb_block pb_enter_subtest(pb_site at, const char *name, bool buffered);
pb_block pb_enter_todo(const char *reason);
pb_block pb_enter_context(pb_site at);
pb_block pb_enter_intercept(pb_value *events);

#endif
