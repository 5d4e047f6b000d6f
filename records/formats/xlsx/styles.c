/* A workbook's dates are numbers that only their format gives away. */
#include <ctype.h>
#include <stdlib.h>

#include "records/formats/xlsx/workbook.h"

enum {
    FORMAT_IDS = 1024 /* Excel's stay below 400 */
};

typedef struct style_reader {
    rec_workbook *workbook;
    unsigned char formats[FORMAT_IDS]; /* a rec_cell_style for each */
    bool in_formats, in_cell_styles;
} style_reader;

static void set_built_in_formats(unsigned char formats[FORMAT_IDS])
{
    static const struct {
        int first, last;
        rec_cell_style style;
    } ranges[] = {{14, 17, REC_SHOWS_DATE}, {18, 21, REC_SHOWS_DURATION}, {22, 22, REC_SHOWS_DATE},
                  {27, 31, REC_SHOWS_DATE}, {45, 47, REC_SHOWS_DURATION}, {50, 58, REC_SHOWS_DATE}};
    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        for (int id = ranges[i].first; id <= ranges[i].last; id++) {
            formats[id] = (unsigned char)ranges[i].style;
        }
    }
}

/* Text in quotes or after a backslash is literal, and brackets hold a colour or a language. */
static rec_cell_style style_of(const char *code)
{
    rec_cell_style style = REC_SHOWS_NUMBER;
    for (const char *at = code; at != NULL && *at != '\0'; at = at ? at + 1 : NULL) {
        int letter = tolower((unsigned char)*at);
        if (letter == 'y' || letter == 'd') {
            return REC_SHOWS_DATE;
        }
        if (letter == 'h' || letter == 's' || (letter == '[' && at[1] == 'h')) {
            style = REC_SHOWS_DURATION;
        }
        if (letter == '"' || letter == '[') {
            at = strchr(at + 1, letter == '"' ? '"' : ']');
        } else if (strchr("\\_*", letter) != NULL && at[1] != '\0') {
            at++;
        }
    }
    return style;
}

static void start(void *state, const char *name, const char **attributes)
{
    style_reader *reader = state;
    unsigned long id = strtoul(rec_xml_attribute(attributes, "numFmtId"), NULL, 10);
    reader->in_formats |= strcmp(name, "numFmts") == 0;
    reader->in_cell_styles |= strcmp(name, "cellXfs") == 0;
    if (reader->in_formats && strcmp(name, "numFmt") == 0 && id < FORMAT_IDS) {
        reader->formats[id] = (unsigned char)style_of(rec_xml_attribute(attributes, "formatCode"));
    } else if (reader->in_cell_styles && strcmp(name, "xf") == 0) {
        char style = (char)(id < FORMAT_IDS ? reader->formats[id] : REC_SHOWS_NUMBER);
        rec_append(&reader->workbook->styles, &style, 1);
    }
}

static void end(void *state, const char *name)
{
    style_reader *reader = state;
    reader->in_formats &= strcmp(name, "numFmts") != 0;
    reader->in_cell_styles &= strcmp(name, "cellXfs") != 0;
}

bool rec_read_styles(rec_workbook *workbook)
{
    style_reader reader = {.workbook = workbook};
    set_built_in_formats(reader.formats);
    return rec_parse_xml(&workbook->zip, "xl/styles.xml", &(rec_xml_handlers){start, end, NULL},
                         &reader);
}
