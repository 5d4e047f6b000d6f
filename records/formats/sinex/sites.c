/* The SITE blocks, and SOLUTION/DISCONTINUITY. */
#include <math.h>

#include "records/formats/sinex/sinex.h"
#include "records/frames/monuments.h"

/* Adds a record with the code and point that start the line. */
static bool add_site(const rec_sinex *sinex, rec_span line, size_t number, rec_table *sites)
{
    rec_context *context = sinex->reading->context;
    rec_span code = rec_sinex_field(line, 2, 5);
    rec_span point = rec_sinex_field(line, 7, 8);
    size_t row = sites->count;
    return rec_reading_add(sinex->reading, sites, number) &&
           rec_table_set_id(context, sites, row, code.at, code.size) &&
           (rec_span_starts(point, "-") ||
            rec_table_set_label(context, sites, row, REC_POINT_CODE, point.at, point.size));
}

static bool read_site_ids(const rec_sinex *sinex, rec_table *sites)
{
    rec_context *context = sinex->reading->context;
    rec_lines lines = sinex->block[REC_SINEX_SITE_ID].lines;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        size_t row = sites->count;
        rec_span number = rec_sinex_field(line, 10, 18);
        rec_span technique = rec_sinex_field(line, 20, 20);
        rec_span name = rec_sinex_field(line, 22, 43);
        if (!add_site(sinex, line, lines.number, sites) ||
            !rec_set_domes(context, sites, row, number) ||
            (rec_table_label(sites, row, REC_DOMES) == NULL &&
             !rec_table_set_label(context, sites, row, REC_MARK_NUMBER, number.at, number.size)) ||
            !rec_table_set_label(context, sites, row, REC_TECHNIQUE, technique.at,
                                 technique.size) ||
            !rec_table_set_label(context, sites, row, REC_SITE_NAME, name.at, name.size)) {
            return false;
        }
    }
    return true;
}

/* REC_NO_ROW unless the lines of the record's code and point agree on one monument. */
static size_t find_site(const rec_id_index *index, const rec_table *table, size_t row)
{
    const rec_table *sites = index->records;
    const char *code = rec_table_id(table, row);
    size_t found = REC_NO_ROW;
    for (size_t site = code ? rec_id_find(index, code) : REC_NO_ROW; site != REC_NO_ROW;
         site = index->by_id.next[site]) {
        if (rec_labels_differ(sites, site, table, row, REC_POINT_CODE)) {
            continue;
        }
        if (found != REC_NO_ROW && rec_monuments_differ(sites, site, sites, found)) {
            return REC_NO_ROW;
        }
        found = site;
    }
    return found;
}

static bool copy_label(rec_context *context, const rec_table *sites, size_t site, rec_table *table,
                       size_t row, rec_label label)
{
    const char *text = rec_table_label(sites, site, label);
    return text == NULL || rec_table_set_label(context, table, row, label, text, strlen(text));
}

bool rec_sinex_label_sites(const rec_sinex *sinex, rec_table *table)
{
    const size_t rows_between_polls = 256;
    rec_context *context = sinex->reading->context;
    rec_table sites = {.name = table->name, .filename = table->filename};
    rec_id_index index = {0};
    bool labelled = read_site_ids(sinex, &sites) && rec_id_index_open(context, &sites, &index);
    for (size_t row = 0; labelled && sites.id_offset != NULL && row < table->count; row++) {
        size_t site = find_site(&index, table, row);
        labelled = (site == REC_NO_ROW ||
                    (copy_label(context, &sites, site, table, row, REC_DOMES) &&
                     copy_label(context, &sites, site, table, row, REC_MARK_NUMBER) &&
                     copy_label(context, &sites, site, table, row, REC_TECHNIQUE) &&
                     copy_label(context, &sites, site, table, row, REC_SITE_NAME))) &&
                   (row % rows_between_polls != 0 || rec_continue(context, "reading a file", 0, 0));
    }
    rec_id_index_close(&index);
    rec_table_release(&sites);
    return labelled;
}

bool rec_sinex_keep_equipment(const rec_sinex *sinex)
{
    const rec_reading *reading = sinex->reading;
    rec_buffer kept = {.arena = &reading->context->arena};
    rec_lines lines = {.rest = reading->content};
    rec_span open = {0};
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        if (line.at[0] == ' ') {
            if (open.size > 0) {
                rec_printf(&kept, "%.*s\n", (int)rec_span_part(line, 0, 80).size, line.at);
            }
            continue;
        }
        if (open.size > 0) {
            rec_printf(&kept, "-%.*s\n", REC_QUOTE(open));
        }
        rec_span name = rec_span_trim(rec_span_from(line, 1));
        bool wanted = line.at[0] == '+' &&
                      rec_span_among(name, "SITE/RECEIVER SITE/ANTENNA SITE/GPS_PHASE_CENTER "
                                           "SITE/GAL_PHASE_CENTER SITE/ECCENTRICITY");
        open = wanted ? name : (rec_span){0};
        if (wanted) {
            rec_printf(&kept, "+%.*s\n", REC_QUOTE(open));
        }
    }
    reading->records->provenance.equipment = kept.data;
    return reading->context->problem.code == REC_OK;
}

bool rec_sinex_read_discontinuities(const rec_sinex *sinex, bool strict, rec_table *intervals)
{
    static const char form[] = "A discontinuity is a code, a point, a solution, two dates and P or "
                               "V, in fixed columns.";
    const rec_reading *reading = sinex->reading;
    rec_lines lines = sinex->block[REC_SINEX_DISCONTINUITY].lines;
    size_t damaged = 0;
    for (rec_span line; rec_sinex_take_line(sinex, &lines, &line);) {
        rec_span kind = rec_sinex_field(line, 43, 43);
        rec_span solution = rec_sinex_field(line, 10, 13);
        double from = 0;
        double until = 0;
        size_t row = intervals->count;
        if (kind.size == 0 || solution.size == 0 || rec_sinex_field(line, 2, 5).size == 0 ||
            !rec_sinex_date(rec_sinex_field(line, 17, 28), -INFINITY, &from) ||
            !rec_sinex_date(rec_sinex_field(line, 30, 41), INFINITY, &until)) {
            damaged = damaged ? damaged : lines.number;
        } else if (rec_span_is(kind, "P") &&
                   !(add_site(sinex, line, lines.number, intervals) &&
                     rec_set_solution(reading->context, intervals, row, solution) &&
                     rec_table_set(reading->context, intervals, row, REC_VALID_FROM, from) &&
                     rec_table_set(reading->context, intervals, row, REC_VALID_UNTIL, until))) {
            return false;
        }
    }
    if (damaged > 0 && strict) {
        return rec_reading_fail(reading, REC_MALFORMED, damaged, "%s This line is cut or damaged.",
                                form);
    }
    if (damaged > 0) {
        rec_reading_warn(reading, "skipped_lines", "%s Line %zu is not, and was skipped.", form,
                         damaged);
    }
    return reading->context->problem.code == REC_OK;
}
