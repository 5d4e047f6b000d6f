/* Excel's .xlsx. The chosen sheet becomes delimited text, and is read as that. */
#include <stdio.h>
#include <stdlib.h>

#include "records/core/text.h"
#include "records/formats/csv.h"
#include "records/formats/xlsx/workbook.h"
#include "records/ids.h"

enum {
    NAME_SIZE = 160
};

typedef struct sheet {
    size_t number; /* from 1; 0 if there is no such sheet */
    char name[NAME_SIZE], relation[NAME_SIZE];
} sheet;

typedef struct sheet_finder {
    rec_workbook *workbook;
    const char *wanted;    /* NULL for the first that is not hidden */
    sheet named, numbered; /* a name such as "2024" wins over a number */
    rec_id_sample names;
    const sheet *chosen;
    char member[NAME_SIZE];
} sheet_finder;

static void take_sheet(const sheet_finder *finder, const char **attributes, sheet *found)
{
    found->number = finder->names.count;
    snprintf(found->name, NAME_SIZE, "%s", rec_xml_attribute(attributes, "name"));
    snprintf(found->relation, NAME_SIZE, "%s", rec_xml_attribute(attributes, "id"));
}

static void start_in_workbook(void *state, const char *element, const char **attributes)
{
    sheet_finder *finder = state;
    if (strcmp(element, "workbookPr") == 0) {
        finder->workbook->counts_from_1904 |=
            rec_span_among(rec_span_of(rec_xml_attribute(attributes, "date1904")), "1 true");
    }
    if (strcmp(element, "sheet") != 0) {
        return;
    }
    const char *name = rec_xml_attribute(attributes, "name");
    const char *wanted = finder->wanted;
    bool is_hidden =
        rec_span_among(rec_span_of(rec_xml_attribute(attributes, "state")), "hidden veryHidden");
    rec_id_sample_add(&finder->names, name);
    if (finder->named.number == 0 &&
        (wanted ? rec_span_is(rec_span_of(name), wanted) : !is_hidden)) {
        take_sheet(finder, attributes, &finder->named);
    }
    if (wanted != NULL && rec_span_is_digits(rec_span_of(wanted)) &&
        strtoul(wanted, NULL, 10) == finder->names.count) {
        take_sheet(finder, attributes, &finder->numbered);
    }
}

static void start_in_relations(void *state, const char *element, const char **attributes)
{
    sheet_finder *finder = state;
    if (strcmp(element, "Relationship") == 0 &&
        strcmp(rec_xml_attribute(attributes, "Id"), finder->chosen->relation) == 0) {
        const char *target = rec_xml_attribute(attributes, "Target");
        bool is_absolute = target[0] == '/';
        snprintf(finder->member, NAME_SIZE, "%s%s", is_absolute ? "" : "xl/", target + is_absolute);
    }
}

static bool find_sheet(const rec_reading *reading, sheet_finder *finder)
{
    rec_zip *zip = &finder->workbook->zip;
    if (!rec_parse_xml(zip, "xl/workbook.xml", &(rec_xml_handlers){.start = start_in_workbook},
                       finder)) {
        return false;
    }
    finder->chosen = finder->named.number > 0 ? &finder->named : &finder->numbered;
    if (finder->names.count == 0) {
        return rec_reading_fail(reading, REC_MALFORMED, 0, "This is not an .xlsx workbook.");
    }
    if (finder->chosen->number == 0) {
        return rec_reading_fail(reading, REC_INVALID, 0,
                                "There is no such sheet. Set '%s_sheet' to one of: %s.",
                                reading->file->prefix, finder->names.text);
    }
    return rec_parse_xml(zip, "xl/_rels/workbook.xml.rels",
                         &(rec_xml_handlers){.start = start_in_relations}, finder);
}

/* The table may well be on another sheet. */
static bool name_sheets_in_problem(const rec_reading *reading, const sheet_finder *finder)
{
    rec_problem *problem = &reading->context->problem;
    size_t used = strlen(problem->detail);
    if (problem->code != REC_OK && finder->names.count > 1) {
        snprintf(problem->detail + used, sizeof problem->detail - used,
                 " This is sheet '%s'; '%s_sheet' picks among %s.", finder->chosen->name,
                 reading->file->prefix, finder->names.text);
        rec_make_printable(problem->detail);
    }
    return false;
}

static bool note_sheet(const rec_reading *reading, const sheet_finder *finder)
{
    char text[2 * NAME_SIZE];
    snprintf(text, sizeof text, "%s (%zu of %zu)", finder->chosen->name, finder->chosen->number,
             finder->names.count);
    return finder->names.count == 1 ||
           rec_add_note(reading->context, &reading->records->provenance.applied, "sheet",
                        rec_span_of(text));
}

static bool read_xlsx(const rec_reading *reading)
{
    rec_arena *arena = &reading->context->arena;
    rec_workbook workbook = {.zip = {reading->context, reading->place, reading->content, 0},
                             .styles.arena = arena,
                             .strings.arena = arena,
                             .string_offsets.arena = arena};
    sheet_finder finder = {.workbook = &workbook, .wanted = reading->file->sheet};
    rec_buffer text = {.arena = arena};
    if (!find_sheet(reading, &finder) || !rec_read_styles(&workbook) ||
        !rec_read_shared_strings(&workbook) || !rec_read_sheet(&workbook, finder.member, &text)) {
        return false;
    }
    rec_release(workbook.styles.data);
    rec_release(workbook.strings.data);
    rec_release(workbook.string_offsets.data);
    rec_reading as_text = *reading;
    as_text.content = (rec_span){text.data, text.size};
    bool read = rec_read_delimited(&as_text, &(rec_dialect){.delimiter = ';'});
    rec_release(text.data);
    return read ? note_sheet(reading, &finder) : name_sheets_in_problem(reading, &finder);
}

const rec_format rec_format_xlsx = {
    .recognise = rec_is_zip, .read = read_xlsx, .binary = true, .tabular = true};
