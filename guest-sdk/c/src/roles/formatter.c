// What makes a component a formatter.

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

void API(write)(API(list_entry_t) *entries) {
    for (size_t i = 0; provebox_formatter.write && i < entries->len; i++) {
        provebox_formatter.write(&entries->ptr[i]);
    }
    API(list_entry_free)(entries);
    pb_end_call();
}

bool pb_causes_failure(const pb_event *event) {
    bool failed = event->assert.is_some && !event->assert.val.pass;
    for (size_t i = 0; i < event->errors.len; i++) failed |= event->errors.ptr[i].fail;
    return failed && event->amnesty.len == 0;
}
