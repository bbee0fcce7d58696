// What the parts of the SDK for tests and tools share.

#ifndef PROVEBOX_TESTING_H
#define PROVEBOX_TESTING_H

#include "json.h"
#include "provebox.h"
#include "wire.h"

typedef provebox_plugin_facets_frame_t pb_frame;

pb_frame pb_frame_of(pb_site at);

// Sends an assertion, with a diagnostic unless `why` is NULL.
bool pb_report(pb_site at, bool pass, const char *name, const char *why);

// Ends the file if that is due, and tells whether the innermost hub is still open.
bool pb_settle(void);

// Makes relative paths start in the scratch folder.
void pb_enter_scratch(void);

#endif
