/* --help, written from the tables of commands, options and settings. */
#ifndef SERVER_CLI_HELP_H
#define SERVER_CLI_HELP_H

#include <stdio.h>

#include "server/cli/commands.h"

void help_overview(FILE *stream);
/* Returns the exit status. */
int help_command(const command *chosen);

#endif
