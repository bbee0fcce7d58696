// A formatter that prints each call, as `cases.js` does.

#include <provebox_formatter.h>
#include <stdio.h>

static void start_test(pb_value test) {
    printf("> start %s %lld\n", pb_get(test, "name").text, pb_get(test, "line").integer);
}

static void end_test(pb_value test) {
    printf("> end %s %d %lld %zu\n", pb_get(test, "name").text, pb_get(test, "passed").boolean,
           pb_get(pb_get(test, "counts"), "failed").integer, pb_get(test, "attempts").length);
}

static void start_subtest(pb_value subtest) {
    printf("> subtest %s\n", pb_get(subtest, "name").text);
}

static void event(const pb_entry *entry) {
    printf("> event %d\n", pb_causes_failure(&entry->event));
}

const pb_marks provebox_marks = {
    .start_test = start_test, .end_test = end_test, .start_subtest = start_subtest};

// Released sources may list every member, and would not compile if there were one more.
const pb_formatter provebox_formatter = {false, false, false, NULL, NULL, event,
                                         NULL,  NULL,  NULL,  NULL, NULL, NULL};
