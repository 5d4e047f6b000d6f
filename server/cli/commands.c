#include "server/cli/commands.h"

#include "server/base/basics.h"

static const command own_commands[] = {
    {"serve", "Run the HTTP daemon", FOR_SERVE, NULL, command_serve},
    {"health", "Ask a daemon whether it is alive", FOR_HEALTH, NULL, command_health},
};

bool command_at(size_t index, command *found)
{
    if (index < COUNT_OF(own_commands)) {
        *found = own_commands[index];
        return true;
    }
    const api_route *route = api_route_at(index - COUNT_OF(own_commands));
    if (route != NULL) {
        *found = (command){route->name, route->summary, FOR_ROUTES, route, command_route};
    }
    return route != NULL;
}
