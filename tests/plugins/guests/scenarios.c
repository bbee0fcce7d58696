// The scenarios of `../languages.rs`.

#include <provebox.h>
#include <stdio.h>
#include <string.h>

static void check_even(int number) { pb_ok(number % 2 == 0, "even"); }
#define even(number) PB_CONTEXT check_even(number)

static void common(void) {
    pb_ok(true, "ok");
    pb_value table = PB_TABLE(PB_KEY("a", 1), PB_KEY("b", 2));
    pb_is(table, PB_TABLE(PB_KEY("b", 2.0), PB_KEY("a", 1)), "is");
    pb_isnt(PB_WORDS("a"), PB_WORDS("b"), "isnt");
    pb_like("haystack", "st.ck$", "like");
    pb_unlike("haystack", "needle", "unlike");
    pb_pass("pass");
    pb_note("a %s", "note");
    pb_diag("a diagnostic");
    pb_skip("no need", "skipped");
    PB_TODO("later") {
        pb_is("a", "b", "is");
        pb_isnt(1, 1, "isnt");
        pb_like("haystack", "needle", "like");
        pb_unlike("haystack", "hay", "unlike");
    }
    PB_SUBTEST("outer") {
        pb_plan(2);
        pb_pass("first");
        PB_BUFFERED_SUBTEST("inner") pb_pass("second");
    }
    PB_SUBTEST("skips all") {
        pb_skip_all("not here");
        pb_command(PB_WORDS("no-such-program"));
    }
    pb_value events;
    PB_INTERCEPT(&events) {
        pb_fail("caught");
        pb_bail_out("enough");
        pb_fail("unreached");
    }
    pb_is(events.length, 2, "two events");
    pb_is(pb_get(pb_ask(events, "state"), "failed"), 1, "a failure");
    pb_is(pb_ask(pb_item(events, 1), "brief"), "BAILED OUT: enough", "a bail-out");
    pb_command(PB_WORDS("cat", pb_project("data.txt")), PB_KEY("name", "cat"),
               PB_KEY("stdout", "in the project\n"));
    pb_fail("direct"); // direct
    even(3); // helper
    pb_done_testing();
}

static pb_value count_lines(const char *tool, int count) {
    return pb_call(tool, PB_TABLE(PB_KEY("path", "f"), PB_KEY("count", count))); // wrong count
}

static void tools(void) {
    FILE *file = fopen("f", "w");
    fputs("a\nb\n", file);
    fclose(file);
    pb_value names = PB_WORDS("rust", "js", "ts", "python", "c"), events;
    for (size_t i = 0; i < names.length; i++) {
        const char *name = names.items[i].text;
        pb_is(count_lines(name, 2), true, "gives true");
        PB_INTERCEPT(&events) count_lines(name, 3);
        pb_is(pb_ask(pb_item(events, 0), "brief"), "FAIL", "is intercepted");
        pb_is(count_lines(name, 3), false, "gives false");
    }
}

static void skips(void) {
    pb_skip_all("not today");
    pb_fail("unreached");
}

static void missing(void) {
    pb_command(PB_WORDS("no-such-program")); // cannot start
    pb_fail("unreached");
}

static void awkward(void) {
    pb_value data = pb_bytes("\xff\0\n", 3), events;
    pb_value output = pb_command(PB_WORDS("cat"), PB_KEY("stdin", data), PB_KEY("stdout", data));
    pb_is(pb_get(output, "stdout"), data, "bytes");
    pb_pass("a surrogate \xed\xa0\x80, an overlong \xc0\x80 and half of \xc3");
    const char *name = "\"é😀\\\x01\n";
    PB_INTERCEPT(&events) pb_pass(name);
    pb_is(pb_get(pb_ask(pb_item(events, 0), "the_assert"), "details"), name, "escapes");
}

static void return_from_blocks(void) {
    PB_SUBTEST("returns") PB_TODO("unwound") {
        pb_pass("inside");
        return;
    }
}

static void leaves(void) {
    return_from_blocks();
    PB_SUBTEST("breaks") {
        pb_skip_all("not here");
        break;
    }
    pb_fail("unforgiven");
}

static void parts(void) {
    PB_TEST("good", "quick") pb_pass("holds");
    PB_TEST("broken") {
        pb_fail("does not hold");
        break;
    }
    PB_TEST("idle") {} // asserts nothing
    PB_TEST("good") PB_SUBTEST("nested") pb_pass("holds too");
}

#define PLAY(scenario) if (strcmp(pb_test_name(), #scenario ".test.wasm") == 0) scenario()

void provebox_test(void) {
    PLAY(common);
    PLAY(tools);
    PLAY(skips);
    PLAY(missing);
    PLAY(awkward);
    PLAY(leaves);
    PLAY(parts);
}
