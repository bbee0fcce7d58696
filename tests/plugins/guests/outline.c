// A formatter that lists assertions, with those of buffered subtests.

#include <provebox_formatter.h>
#include <stdio.h>
#include <string.h>

static char *bullet;

static pb_value start_run(const pb_setup *setup, pb_value options) {
    (void)setup;
    pb_value given = pb_get(options, "bullet");
    if (given.kind != PB_TEXT) return pb_invalid("bullet", "must be a string");
    bullet = strdup(given.text);
    return pb_null();
}

static void start_file(const pb_file_start *file) { printf("%.*s\n", PB_STRING(file->name)); }

static void print_name(const pb_event *event) {
    if (event->assert.is_some) printf(" %.*s", PB_STRING(event->assert.val.details.val));
}

static void list(const pb_entry *entry) {
    if (!entry->event.assert.is_some) return;
    printf("%s %llu", bullet, entry->number);
    print_name(&entry->event);
    for (size_t i = 0; i < entry->descendants.len; i++) print_name(&entry->descendants.ptr[i]);
    putchar('\n');
}

static void end_file(const pb_file_end *file) {
    fprintf(stderr, "%llu passed\n", file->counts.passed);
}

const pb_formatter provebox_formatter = {
    .start_run = start_run, .start_file = start_file, .write = list, .end_file = end_file};
