// Calling tools by name, in whatever language they were written.

#include <stdio.h>

#include "testing.h"

pb_value pb_try_call_at(pb_site at, const char *tool, pb_value args) {
    if (!pb_settle()) return pb_null();
    wit_string_t name = pb_lend(tool);
    pb_frame frame = pb_frame_of(at);
    pb_nodes given = pb_encode(args), returned;
    pb_call_error error;
    fflush(stdout);
    bool succeeded = provebox_plugin_tools_call(&name, &given, &frame, &returned, &error);

    pb_value result = succeeded ? pb_decode(returned) : pb_decode_error(&error);
    if (succeeded) provebox_plugin_data_value_free(&returned);
    else provebox_plugin_data_call_error_free(&error);
    provebox_plugin_data_value_free(&given);
    pb_settle();
    return result;
}

pb_value pb_call_at(pb_site at, const char *tool, pb_value args) {
    pb_value result = pb_try_call_at(at, tool, args);
    if (result.kind == PB_ERROR) pb_abort_at(at, result.text);
    return result;
}
