/* The program's commands: the daemon, its health check, and one for each route. */
#ifndef SERVER_CLI_COMMANDS_H
#define SERVER_CLI_COMMANDS_H

#include <stdlib.h>

#include "server/cli/arguments.h"

/* EXIT_FAILURE is for a request that was refused, or work that could not be done. */
enum {
    EXIT_USAGE = 2
};

struct command {
    const char *name;
    const char *summary;
    setting_scope scope;
    const api_route *route; /* NULL for serve and health */
    int (*run)(const command *self, const arguments *given);
};

/* False past the end. */
bool command_at(size_t index, command *found);

/* These return the exit status. */
int command_serve(const command *self, const arguments *given);
int command_health(const command *self, const arguments *given);
int command_route(const command *self, const arguments *given);

#endif
