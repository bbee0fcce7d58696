// Making and reading values.

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "wire.h"

typedef struct allocation {
    struct allocation *previous;
    max_align_t content[];
} allocation;

static allocation *latest;

void *pb_allocate(size_t size) {
    allocation *made = calloc(1, sizeof *made + size);
    if (!made) abort();
    made->previous = latest;
    latest = made;
    return made->content;
}

void pb_end_call(void) {
    fflush(stdout);
    while (latest) {
        allocation *previous = latest->previous;
        free(latest);
        latest = previous;
    }
}

const char *pb_format(const char *format, ...) {
    va_list args;
    va_start(args, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, args) + 1;
    va_end(args);

    char *text = pb_allocate(size);
    va_start(args, format);
    vsnprintf(text, size, format, args);
    va_end(args);
    return text;
}

pb_value pb_null(void) { return (pb_value){.kind = PB_NULL, .text = ""}; }

pb_value pb_boolean(bool boolean) {
    return (pb_value){.kind = PB_BOOLEAN, .boolean = boolean, .text = ""};
}

pb_value pb_integer(int64_t integer) {
    return (pb_value){.kind = PB_INTEGER, .integer = integer, .text = ""};
}

pb_value pb_float(double number) {
    return (pb_value){.kind = PB_FLOAT, .number = number, .text = ""};
}

pb_value pb_bytes(const void *bytes, size_t length) {
    char *text = pb_allocate(length + 1);
    if (length > 0) memcpy(text, bytes, length);
    return (pb_value){.kind = PB_BYTES, .text = text, .length = length};
}

pb_value pb_text(const char *text) {
    if (!text) return pb_null();
    pb_value value = pb_bytes(text, strlen(text));
    if (pb_valid_length(text, value.length) == value.length) value.kind = PB_TEXT;
    return value;
}

pb_value pb_list(const pb_value *items, size_t length) {
    pb_value *copy = pb_allocate(length * sizeof *copy);
    for (size_t i = 0; i < length; i++) copy[i] = items[i];
    return (pb_value){.kind = PB_ITEMS, .items = copy, .length = length, .text = ""};
}

pb_value pb_words(const char *const *words, size_t length) {
    pb_value *items = pb_allocate(length * sizeof *items);
    for (size_t i = 0; i < length; i++) items[i] = pb_text(words[i]);
    return (pb_value){.kind = PB_ITEMS, .items = items, .length = length, .text = ""};
}

pb_value pb_table(const pb_value *entries, size_t length) {
    pb_value table = pb_list(entries, length);
    table.kind = PB_KEYS;
    return table;
}

pb_value pb_keyed(const char *key, pb_value value) {
    value.key = pb_text(key).text;
    return value;
}

pb_value pb_failed(const char *why) {
    return (pb_value){.kind = PB_ERROR, .text = pb_text(why).text};
}

pb_value pb_invalid(const char *key, const char *why) { return pb_keyed(key, pb_failed(why)); }

pb_value pb_get(pb_value table, const char *key) {
    for (size_t i = 0; table.kind == PB_KEYS && i < table.length; i++) {
        if (strcmp(table.items[i].key, key) == 0) return table.items[i];
    }
    return pb_null();
}

pb_value pb_item(pb_value list, size_t index) {
    return list.kind == PB_ITEMS && index < list.length ? list.items[index] : pb_null();
}
