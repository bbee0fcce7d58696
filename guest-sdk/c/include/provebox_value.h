// The JSON-like data that tools take and give, in which bytes survive.
//
// Values and strings that the SDK makes are never freed by their user. They last until a test
// ends, or until the current call of a tool or formatter returns.

#ifndef PROVEBOX_VALUE_H
#define PROVEBOX_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    PB_NULL,
    PB_BOOLEAN,
    PB_INTEGER,
    PB_FLOAT,
    PB_TEXT,
    PB_BYTES,
    PB_ITEMS,
    PB_KEYS,
    // Why a call gave no result. `text` is the reason, and `key` the argument at fault, if any.
    PB_ERROR,
} pb_kind;

// Members that do not belong to a value's kind are 0, or "".
typedef struct pb_value {
    pb_kind kind;
    const char *key; // Its key, inside a table.
    bool boolean;
    int64_t integer;
    double number;
    const char *text; // Text or bytes, followed by a NUL.
    const struct pb_value *items;
    size_t length; // Of `text` or `items`.
} pb_value;

pb_value pb_null(void);
pb_value pb_boolean(bool boolean);
pb_value pb_integer(int64_t integer);
pb_value pb_float(double number);
// Text; or bytes if it is not UTF-8, or null for NULL.
pb_value pb_text(const char *text);
pb_value pb_bytes(const void *bytes, size_t length);
pb_value pb_list(const pb_value *items, size_t length);
pb_value pb_words(const char *const *words, size_t length);
// A table of values that `pb_keyed` has given their keys.
pb_value pb_table(const pb_value *entries, size_t length);
pb_value pb_keyed(const char *key, pb_value value);

// Refuses an argument or an option. `why` goes on from its name: "must be even".
pb_value pb_invalid(const char *key, const char *why);
// Says that the work could not be done.
pb_value pb_failed(const char *why);

// A table's value for a key, and a list's item; null where there is none.
pb_value pb_get(pb_value table, const char *key);
pb_value pb_item(pb_value list, size_t index);

// The text that printf would print.
__attribute__((format(printf, 1, 2))) const char *pb_format(const char *format, ...);

static inline pb_value pb_itself(pb_value value) { return value; }

// A value from a string, a number, a bool or a value. Before C23, `true` is the number 1.
#define PB_VALUE(x)                                                                                \
    _Generic((x),                                                                                  \
        pb_value: pb_itself,                                                                       \
        char *: pb_text,                                                                           \
        const char *: pb_text,                                                                     \
        bool: pb_boolean,                                                                          \
        float: pb_float,                                                                           \
        double: pb_float,                                                                          \
        default: pb_integer)(x)

#define PB_ARRAY(type, ...) (type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}) / sizeof(type)

// PB_TABLE(PB_KEY("args", PB_WORDS("ls", "-l")), PB_KEY("timeout", 5))
#define PB_TABLE(...) pb_table(PB_ARRAY(pb_value, __VA_ARGS__))
#define PB_KEY(key, value) pb_keyed(key, PB_VALUE(value))
#define PB_LIST(...) pb_list(PB_ARRAY(pb_value, __VA_ARGS__))
#define PB_WORDS(...) pb_words(PB_ARRAY(const char *, __VA_ARGS__))
// What a command's stream must match.
#define PB_REGEX(pattern) PB_TABLE(PB_KEY("regex", pattern))

#endif
