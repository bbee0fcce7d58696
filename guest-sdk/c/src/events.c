// Intercepted events. The host answers the questions about them.

#include "testing.h"

static pb_value take_json(wit_string_t *json) {
    pb_value value = pb_from_json(pb_copy(*json));
    wit_string_free(json);
    return value;
}

static void leave_intercept(const pb_block *block) {
    wit_string_t json;
    provebox_plugin_intercept_pop(&json);
    *block->events = take_json(&json);
}

pb_block pb_enter_intercept(pb_value *events) {
    provebox_plugin_intercept_push();
    return (pb_block){.pending = true, .leave = leave_intercept, .events = events};
}

pb_value pb_query_at(pb_site at, pb_value subject, const char *method, pb_value args) {
    wit_string_t name = pb_lend(method), answer, error;
    wit_string_t subject_json = pb_lend(pb_to_json(subject)), args_json = pb_lend(pb_to_json(args));
    if (!provebox_plugin_intercept_query(&name, &subject_json, &args_json, &answer, &error)) {
        pb_abort_at(at, pb_copy(error));
    }
    return take_json(&answer);
}
