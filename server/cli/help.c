#include "server/cli/help.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "server/cli/files.h"

enum {
    WIDTH = 80,
    COMMAND_INDENT = 17,
    FLAG_INDENT = 30
};

static const char *const placeholders[] = {
    [API_CHOICE] = "NAME",   [API_BOOLEAN] = "",    [API_INTEGER] = "N",
    [API_NUMBER] = "NUMBER", [API_STRING] = "TEXT", [API_LIST] = "LIST",
    [API_VALUE] = "VALUE",   [API_INPUT] = "FILE",  [API_INPUTS] = "FILE",
};

/* Text that wraps, with every line starting at `indent`. */
typedef struct paragraph {
    FILE *stream;
    int indent, column;
} paragraph;

/* `ending` follows the last word with no space. */
static void add_words(paragraph *text, const char *words, const char *ending)
{
    while (*words != '\0') {
        int length = (int)strcspn(words, " ");
        const char *rest = words + length + strspn(words + length, " ");
        if (text->column > text->indent && text->column + length + 2 > WIDTH) {
            fputc('\n', text->stream);
            text->column = 0;
        }
        int gap = text->column < text->indent ? text->indent - text->column : text->column > 0;
        text->column +=
            fprintf(text->stream, "%*s%.*s%s", gap, "", length, words, *rest ? "" : ending);
        words = rest;
    }
}

static paragraph start_entry(FILE *stream, int indent, const char *term, const char *placeholder)
{
    int column = fprintf(stream, "  %s%s%s", term, placeholder[0] ? " " : "", placeholder);
    if (column + 2 > indent) {
        fputc('\n', stream);
        column = 0;
    }
    return (paragraph){stream, indent, column};
}

static void print_flag(const char *name, const char *placeholder, const char *help,
                       const char *const *choices, const char *fallback)
{
    char flag[FLAG_SIZE];
    char term[FLAG_SIZE + 8];
    spell_flag(name, flag);
    snprintf(term, sizeof term, "--%s%s", placeholder[0] ? "" : "[no-]", flag + 2);
    paragraph text = start_entry(stdout, FLAG_INDENT, term, placeholder);
    add_words(&text, help, ".");
    add_words(&text, choices ? "One of" : "", ":");
    for (; choices != NULL && *choices != NULL; choices++) {
        add_words(&text, *choices, choices[1] ? "," : ".");
    }
    if (fallback != NULL && fallback[0] != '\0') {
        add_words(&text, "Default", ":");
        add_words(&text, fallback, ".");
    }
    putchar('\n');
}

static void print_usage(const api_route *route)
{
    printf("Usage: helmert %s [FLAG]... FILE\n", route->name);
    if (files_named(route) < 2 && !files_repeat(route)) {
        return;
    }
    printf("       helmert %s [FLAG]...", route->name);
    for (size_t i = 0; i < files_named(route); i++) {
        putchar(' ');
        for (const char *c = route->files[i]; *c != '\0'; c++) {
            putchar(toupper(*c));
        }
    }
    puts(files_repeat(route) ? "..." : "");
}

static void print_files(const api_route *route)
{
    paragraph text = {.stream = stdout};
    add_words(&text, "One FILE is a whole request in JSON", route->body_input ? "," : ".");
    if (route->body_input != NULL) {
        add_words(&text, "or a file of", "");
        add_words(&text, route->body_input, ".");
    }
    add_words(&text,
              "Flags override what a request says. - is standard input, and @FILE reads a VALUE or "
              "a LIST from a file",
              ".\n\n");
}

static void print_options(const api_route *route)
{
    puts("Options:");
    for (size_t i = 0; api_option_at(route, i) != NULL; i++) {
        const api_option *row = api_option_at(route, i);
        print_flag(row->name, placeholders[row->kind], row->help, row->choices,
                   strcmp(row->name, "format") == 0 ? "text" : row->fallback);
    }
    paragraph text = start_entry(stdout, FLAG_INDENT, "--json", "");
    add_words(&text, "Print the body that the daemon would send", ".\n\n");
}

static void print_settings(setting_scope scope)
{
    /* The text is also the manual's, so it must not depend on this machine. */
    settings defaults = settings_default(scope, (machine){INFINITY, INFINITY});
    puts("Settings (each is also a variable: --max-body is HELMERT_MAX_BODY):");
    for (const setting *row = setting_table; row->name != NULL; row++) {
        char fallback[64];
        settings_describe(&defaults, row, fallback, sizeof fallback);
        if (row->scopes & scope) {
            print_flag(row->name, row->placeholder, row->help, NULL,
                       row->offset == offsetof(settings, workers) ? NULL : fallback);
        }
    }
}

int help_command(const command *chosen)
{
    if (chosen->route != NULL) {
        print_usage(chosen->route);
    } else {
        printf("Usage: helmert %s [FLAG]...\n", chosen->name);
    }
    putchar('\n');
    add_words(&(paragraph){.stream = stdout}, chosen->summary, ".\n\n");
    if (chosen->route != NULL) {
        print_files(chosen->route);
        print_options(chosen->route);
    }
    print_settings(chosen->scope);
    return EXIT_SUCCESS;
}

void help_overview(FILE *stream)
{
    fputs("Usage: helmert COMMAND [FLAG]... [FILE]...\n\n"
          "Statistically optimal transformations between corresponding points.\n\n"
          "Commands:\n",
          stream);
    command row;
    for (size_t i = 0; command_at(i, &row); i++) {
        paragraph text = start_entry(stream, COMMAND_INDENT, row.name, "");
        add_words(&text, row.summary, "\n");
    }
    fputs("\n'helmert COMMAND --help' lists its flags; 'helmert --version' gives the version.\n",
          stream);
}
