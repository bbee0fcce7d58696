// A formatter that prints a dot for each assertion.

#include <provebox_formatter.h>
#include <stdio.h>

static void mark(const pb_entry *entry) {
    if (entry->event.assert.is_some) putchar(pb_causes_failure(&entry->event) ? 'F' : '.');
}

static void conclude(const pb_run_end *run) { puts(run->passed ? " passed" : " FAILED"); }

const pb_formatter provebox_formatter = {.write = mark, .end_run = conclude};
