#include <libgen.h>
#include <limits.h>
#include <stdio.h>

#include "server/base/signals.h"
#include "server/cli/commands.h"
#include "server/http/daemon.h"

#define EXAMPLE "examples/istanbul.json"

/* The example that was installed beside the program, or else the one in the source tree. */
static const char *example_path(char found[PATH_MAX])
{
    char program[PATH_MAX];
    char installed[PATH_MAX + 64];
    if (realpath("/proc/self/exe", program) == NULL) {
        return EXAMPLE;
    }
    snprintf(installed, sizeof installed, "%s/../share/helmert/" EXAMPLE, dirname(program));
    return realpath(installed, found) ? found : EXAMPLE;
}

static void announce(const daemon_address *address)
{
    printf("helmert %s is listening on %s\n", helmert_version(), address->listening);
    printf("Try: curl %s--data-binary @%s %s/v1/estimate\n",
           address->needs_token ? "-H \"Authorization: Bearer $HELMERT_TOKEN\" " : "",
           example_path((char[PATH_MAX]){0}), address->local);
    fflush(stdout);
}

int command_serve(const command *self, const arguments *given)
{
    (void)self;
    daemon_address address;
    server *daemon = daemon_start(&given->settings, &address);
    if (daemon == NULL) {
        return EXIT_FAILURE;
    }
    signals_catch();
    announce(&address);
    daemon_run(daemon);
    daemon_free(daemon);
    return EXIT_SUCCESS;
}
