// Write provebox formatters in C. `stdout` is the report, and `stderr` takes diagnostics.
// The records are wit-bindgen's, documented in the WIT package, and last until a call returns.

#ifndef PROVEBOX_FORMATTER_H
#define PROVEBOX_FORMATTER_H

#include "provebox_value.h"
#include "wit.h"

typedef provebox_plugin_facets_event_t pb_event;
typedef provebox_plugin_facets_totals_t pb_totals;
typedef provebox_plugin_run_entry_t pb_entry;
typedef provebox_plugin_run_file_end_t pb_file_end;
typedef provebox_plugin_run_file_start_t pb_file_start;
typedef provebox_plugin_run_progress_t pb_progress;
typedef provebox_plugin_run_run_end_t pb_run_end;
typedef provebox_plugin_run_setup_t pb_setup;

// Any member may be left out. Each file's calls come together, from `start_file` to `end_file`.
typedef struct {
    // Gives a buffered subtest's events as they happen too, not only as its `descendants`.
    bool show_buffered;
    // Keeps the tables in info facets.
    bool supports_tables;
    // Gives files as soon as they end, rather than in the suite's order.
    bool in_any_order;

    // Gives null, or `pb_invalid` to refuse the options, in which case no test runs.
    pb_value (*start_run)(const pb_setup *setup, pb_value options);
    void (*start_file)(const pb_file_start *file);
    void (*write)(const pb_entry *entry);
    // This event, already written, ended its hub: a skip-all or a bail-out.
    void (*terminate)(const pb_entry *entry);
    // A hub has ended. Not called for one that bailed out.
    void (*finalize)(const pb_totals *totals);
    void (*end_file)(const pb_file_end *file);
    // Called a few times a second, and only when the report is on a terminal.
    void (*progress)(const pb_progress *progress);
    // Something to tell the user at once, such as that a command is slow.
    void (*notice)(const wit_string_t *text);
    // The last call, made after a bail-out or a signal too.
    void (*end_run)(const pb_run_end *run);
} pb_formatter;

// A formatter defines this.
extern const pb_formatter provebox_formatter;

// Where tests start and end, and where subtests start. Any member may be left out. A file may have
// no tests, or have assertions outside them, and in a damaged log a test may never end. Only
// events say what has failed.
typedef struct {
    // Takes a table of `name` and `line`.
    void (*start_test)(pb_value test);
    // Takes a table of `name`, `passed`, `counts`, `seconds` and, after retries, `attempts`.
    void (*end_test)(pb_value test);
    // Takes a table of `name`. The subtest ends with an assertion that has a `parent` facet.
    void (*start_subtest)(pb_value subtest);
} pb_marks;

// A formatter may define this.
extern const pb_marks provebox_marks;

// Whether an event has a failed assertion or a fatal error, and no amnesty.
bool pb_causes_failure(const pb_event *event);

// A record's string has no NUL: printf("%.*s", PB_STRING(file->name)).
#define PB_STRING(string) (int)(string).len, (const char *)(string).ptr

#endif
