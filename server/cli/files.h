/* Which of a route's inputs the files on the command line stand for. */
#ifndef SERVER_CLI_FILES_H
#define SERVER_CLI_FILES_H

#include "server/cli/arguments.h"

/* How many names route->files has. */
size_t files_named(const api_route *route);
/* Whether the last of them takes all further files. */
bool files_repeat(const api_route *route);

/* Names each file after its input, unless it is the only one. Complains if they do not fit. */
bool files_assign(arguments *given, const api_route *route);

#endif
