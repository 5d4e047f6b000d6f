#include <stdio.h>
#include <string.h>

#include "records/core/text.h"
#include "server/base/basics.h"
#include "server/cli/commands.h"
#include "server/cli/help.h"
#include "server/config/address_space.h"
#include "solver/core/dense.h"

static bool find_command(const char *name, command *found)
{
    rec_suggestion suggestion = {.word = name};
    for (size_t i = 0; command_at(i, found); i++) {
        if (strcmp(found->name, name) == 0) {
            return true;
        }
        rec_suggestion_offer(&suggestion, found->name);
    }
    return complain("There is no command '%s'.%s See 'helmert --help'.", name,
                    rec_suggestion_hint(&suggestion));
}

static int run_command(const char *name, char **words)
{
    command chosen;
    if (!find_command(name, &chosen)) {
        return EXIT_USAGE;
    }
    arguments given;
    int status = EXIT_USAGE;
    if (arguments_read(&given, &chosen, words)) {
        status = given.help ? help_command(&chosen) : chosen.run(&chosen, &given);
    }
    arguments_free(&given);
    return status;
}

static int dispatch(char **words)
{
    if (words[0] == NULL) {
        help_overview(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(words[0], "--version") == 0) {
        printf("helmert %s\n", helmert_version());
        return EXIT_SUCCESS;
    }
    if (!is_help_flag(words[0]) && strcmp(words[0], "help") != 0) {
        return run_command(words[0], words + 1);
    }
    if (words[1] != NULL) {
        return run_command(words[1], (char *[]){"--help", NULL});
    }
    help_overview(stdout);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    address_space_start();
    hm_dense_use_one_thread(); /* the workers are the only parallelism */
    api_init();
    return dispatch(argv + (argc > 0));
}
