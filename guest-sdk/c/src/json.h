// Values as JSON: the form of intercepted events, of marks, and of values in diagnostics.

#ifndef PROVEBOX_JSON_H
#define PROVEBOX_JSON_H

#include "provebox_value.h"

const char *pb_to_json(pb_value value);
// The text must be valid, as the host's is.
pb_value pb_from_json(const char *json);

#endif
