// What makes a component a test.

#include "../testing.h"

void exports_provebox_plugin_test_api_run(void) {
    pb_enter_scratch();
    provebox_test();
    pb_end_call();
}
