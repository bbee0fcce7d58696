// Where the current test file lives. `fopen` and commands see the same paths.

#include <unistd.h>

#include "testing.h"

static const char *place(void (*ask)(wit_string_t *answer)) {
    wit_string_t answer;
    ask(&answer);
    const char *path = pb_copy(answer);
    wit_string_free(&answer);
    return path;
}

const char *pb_project(const char *path) {
    return pb_format("%s%s%s", place(provebox_plugin_places_project), *path ? "/" : "", path);
}

const char *pb_test_name(void) { return place(provebox_plugin_places_test_name); }

void pb_enter_scratch(void) {
    if (chdir(place(provebox_plugin_places_scratch)) != 0) {
        pb_abort("cannot enter the scratch folder");
    }
}
