// Assertions that compare data.

#include <string.h>

#include "testing.h"

static bool is_string(pb_value value) { return value.kind == PB_TEXT || value.kind == PB_BYTES; }

// A bool is one too, since `true` is 1 before C23.
static bool is_number(pb_value value) {
    return value.kind == PB_BOOLEAN || value.kind == PB_INTEGER || value.kind == PB_FLOAT;
}

// Wide enough for any integer. The members of the other kinds are 0.
static long double number(pb_value value) {
    return (long double)value.integer + value.number + value.boolean;
}

static bool equal(pb_value a, pb_value b) {
    if (is_number(a) && is_number(b)) return number(a) == number(b);
    if (a.length != b.length) return false;
    if (is_string(a) && is_string(b)) return memcmp(a.text, b.text, a.length) == 0;
    if (a.kind != b.kind || a.kind == PB_ERROR) return false;
    for (size_t i = 0; i < a.length; i++) {
        pb_value other = a.kind == PB_KEYS ? pb_get(b, a.items[i].key) : b.items[i];
        if ((a.kind == PB_KEYS && !other.key) || !equal(a.items[i], other)) return false;
    }
    return true;
}

bool pb_is_at(pb_site at, bool wanted, pb_value got, pb_value other, const char *name) {
    if (equal(got, other) == wanted) return pb_ok_at(at, true, name);
    const char *why = pb_format("expected %s%s\ngot %s", wanted ? "" : "anything but ",
                                pb_to_json(other), pb_to_json(got));
    return pb_report(at, false, name, why);
}

bool pb_like_at(pb_site at, bool wanted, pb_value got, const char *regex, const char *name) {
    if (is_string(got)) {
        pb_value args = PB_TABLE(PB_KEY("pattern", regex), PB_KEY("subject", got));
        bool found = pb_call_at(at, "regex", args).kind != PB_NULL;
        if (found == wanted) return pb_ok_at(at, true, name);
    }
    const char *why = pb_format("expected text with %s match of /%s/\ngot %s", wanted ? "a" : "no",
                                regex, pb_to_json(got));
    return pb_report(at, false, name, why);
}
