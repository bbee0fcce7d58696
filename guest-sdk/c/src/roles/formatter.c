// What makes a component a formatter.

#include <string.h>

#include "../json.h"
#include "../wire.h"
#include "provebox_formatter.h"

#define API(name) exports_provebox_plugin_formatter_api_##name

// Exports a call that only hands its record to a member of the formatter.
#define FORWARD(name, member, type, release)                                                       \
    void API(name)(type *record) {                                                                 \
        if (provebox_formatter.member) provebox_formatter.member(record);                          \
        release(record);                                                                           \
        pb_end_call();                                                                             \
    }

FORWARD(start_file, start_file, pb_file_start, API(file_start_free))
FORWARD(terminate, terminate, pb_entry, API(entry_free))
FORWARD(finalize, finalize, pb_totals, API(totals_free))
FORWARD(end_file, end_file, pb_file_end, API(file_end_free))
FORWARD(show_progress, progress, pb_progress, API(progress_free))
FORWARD(notice, notice, wit_string_t, wit_string_free)
FORWARD(end_run, end_run, pb_run_end, API(run_end_free))

bool API(hide_buffered)(void) { return !provebox_formatter.show_buffered; }
bool API(supports_tables)(void) { return provebox_formatter.supports_tables; }
bool API(in_suite_order)(void) { return !provebox_formatter.in_any_order; }

bool API(new_root)(pb_setup *setup, pb_call_error *error) {
    pb_value answer = pb_null();
    if (provebox_formatter.start_run) {
        answer = provebox_formatter.start_run(setup, pb_decode(setup->options));
    }
    if (answer.kind == PB_ERROR) *error = pb_encode_error(answer);
    API(setup_free)(setup);
    pb_end_call();
    return answer.kind != PB_ERROR;
}

// A formatter's own definition takes the place of this one.
__attribute__((weak)) const pb_marks provebox_marks = {0};

// The JSON of an event that only marks a place; NULL for any other.
static const char *mark_of(const pb_event *event) {
    static const char FACET[] = "provebox_mark";
    if (event->assert.is_some || event->plan.is_some || event->control.is_some) return NULL;
    if (event->errors.len > 0 || event->info.len > 0) return NULL;
    for (size_t i = 0; i < event->extra.len; i++) {
        const provebox_plugin_facets_field_t *facet = &event->extra.ptr[i];
        if (facet->name.len == strlen(FACET) && !memcmp(facet->name.ptr, FACET, strlen(FACET))) {
            return pb_copy(facet->json);
        }
    }
    return NULL;
}

static void announce(pb_value mark) {
    const char *kind = pb_get(mark, "kind").text;
    void (*hook)(pb_value) = NULL;
    if (strcmp(kind, "test_start") == 0) hook = provebox_marks.start_test;
    if (strcmp(kind, "test_end") == 0) hook = provebox_marks.end_test;
    if (strcmp(kind, "subtest_start") == 0) hook = provebox_marks.start_subtest;
    if (hook && pb_get(mark, "name").kind == PB_TEXT) hook(mark);
}

void API(write)(API(list_entry_t) *entries) {
    for (size_t i = 0; i < entries->len; i++) {
        const char *mark = mark_of(&entries->ptr[i].event);
        if (mark) announce(pb_from_json(mark));
        else if (provebox_formatter.write) provebox_formatter.write(&entries->ptr[i]);
    }
    API(list_entry_free)(entries);
    pb_end_call();
}

bool pb_causes_failure(const pb_event *event) {
    bool failed = event->assert.is_some && !event->assert.val.pass;
    for (size_t i = 0; i < event->errors.len; i++) failed |= event->errors.ptr[i].fail;
    return failed && event->amnesty.len == 0;
}
