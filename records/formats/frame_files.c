/* Post-seismic models and discontinuities, as files of their own. */
#include "records/formats/frame_files.h"

#include <math.h>

#include "records/formats/encoding.h"
#include "records/formats/sinex/sinex.h"
#include "records/frames/monuments.h"

static bool open_text(rec_context *context, rec_span bytes, rec_table *table, const rec_path *path,
                      rec_reading *reading)
{
    static const rec_file no_options = {.uncorrelated = true};
    *reading = (rec_reading){.context = context,
                             .file = &no_options,
                             .content = bytes,
                             .records = table,
                             .place = {.path = path, .filename = table->filename}};
    return rec_decode_text(context, reading->place, &reading->content.at, &reading->content.size,
                           &reading->doubtful_encoding);
}

/* ---- ITRF's .dat: for each earthquake of a site, a line each for east, north and up ---- */

typedef struct earthquake {
    rec_span code, point, domes;
    double date;
} earthquake;

/* The point and the DOMES number may be blank. */
static bool take_earthquake(rec_span *line, earthquake *event)
{
    *event = (earthquake){.code = rec_take_word(line), .point = {"", 0}, .domes = {"", 0}};
    rec_span word = rec_take_word(line);
    if (word.size <= 2) {
        event->point = word;
        word = rec_take_word(line);
    }
    if (rec_span_after(word, ":").at == NULL) {
        event->domes = word;
        word = rec_take_word(line);
    }
    return rec_sinex_date(word, NAN, &event->date) && !isnan(event->date);
}

static bool refuse_model(const rec_reading *reading, size_t line)
{
    return rec_reading_fail(
        reading, REC_MALFORMED, line,
        "A post-seismic model is a code, a point, a DOMES number and a date, "
        "then lines for E, N and U, each with a model from 0 to 4 and its terms. "
        "This is neither that nor SINEX.");
}

/* Each term is an amplitude in millimetres and a relaxation time in years. */
static bool read_component(const rec_reading *reading, rec_psd *psd, const earthquake *event,
                           int axis, rec_span line, size_t number)
{
    static const struct {
        int terms;
        hm_psd_shape first; /* a second is always exponential */
    } models[] = {
        {0}, {1, HM_LOGARITHMIC}, {1, HM_EXPONENTIAL}, {2, HM_LOGARITHMIC}, {2, HM_EXPONENTIAL}};
    bool named = rec_span_is(rec_take_word(&line), (const char *[]){"E", "N", "U"}[axis]);
    rec_span model = rec_take_word(&line);
    if (!named || !rec_span_among(model, "0 1 2 3 4")) {
        return refuse_model(reading, number);
    }
    for (int k = 0; k < models[model.at[0] - '0'].terms; k++) {
        double millimetres = 0;
        double years = 0;
        if (!rec_span_number(rec_take_word(&line), &millimetres) ||
            !rec_span_number(rec_take_word(&line), &years)) {
            return refuse_model(reading, number);
        }
        size_t row = psd->terms.count;
        rec_psd_entry *entry = rec_psd_add(reading->context, psd, event->code, event->date, number);
        if (entry == NULL || !rec_set_domes(reading->context, &psd->terms, row, event->domes) ||
            !rec_table_set_label(reading->context, &psd->terms, row, REC_POINT_CODE,
                                 event->point.at, event->point.size)) {
            return false;
        }
        entry->term = (hm_psd_term){k == 0 ? models[model.at[0] - '0'].first : HM_EXPONENTIAL,
                                    axis,
                                    {millimetres / 1000, years}};
    }
    return !rec_span_number(rec_take_word(&line), &(double){0}) || refuse_model(reading, number);
}

static rec_psd *read_dat(const rec_reading *reading)
{
    rec_psd *psd = rec_psd_new(reading->context, reading->records);
    rec_lines lines = {.rest = reading->content};
    bool read = psd != NULL;
    for (rec_span line; read && rec_take_content_line(&lines, &line);) {
        earthquake event;
        read = take_earthquake(&line, &event) || refuse_model(reading, lines.number);
        for (int axis = 0; read && axis < 3; axis++) {
            read = (axis == 0 || rec_take_content_line(&lines, &line) ||
                    refuse_model(reading, lines.number)) &&
                   read_component(reading, psd, &event, axis, line, lines.number) &&
                   rec_reading_continue(reading, &lines);
        }
    }
    return read && rec_psd_finish(reading->context, psd) ? psd : NULL;
}

/* ---- SINEX ---- */

static rec_psd *read_sinex_psd(const rec_reading *reading)
{
    rec_sinex sinex;
    bool read = rec_sinex_open(reading, &sinex) && rec_sinex_read_parameters(&sinex) &&
                rec_sinex_read_matrix(&sinex, &(bool){false});
    rec_sinex_close(&sinex);
    return read ? sinex.psd : NULL;
}

const rec_psd *rec_read_psd(rec_context *context, rec_span bytes, const rec_table *file)
{
    rec_table stations = {.name = file->name, .filename = file->filename, .dimension = 3};
    rec_reading reading;
    const rec_path *path = REC_KEY(NULL, file->name);
    if (!open_text(context, bytes, &stations, path, &reading)) {
        return NULL;
    }
    const rec_psd *psd =
        rec_is_sinex(reading.content) ? read_sinex_psd(&reading) : read_dat(&reading);
    rec_table_release(&stations);
    if ((psd == NULL || psd->terms.count == 0) && context->arena.shortage == REC_SHORTAGE_NONE) {
        rec_reading_fail(&reading, REC_INVALID, 0, "The file has no post-seismic models.");
        return NULL;
    }
    return psd;
}

bool rec_read_discontinuities(rec_context *context, rec_span bytes, rec_table *intervals)
{
    rec_reading reading;
    rec_sinex sinex;
    const rec_path *path = REC_KEY(NULL, intervals->name);
    return open_text(context, bytes, intervals, path, &reading) &&
           rec_sinex_open(&reading, &sinex) &&
           rec_sinex_read_discontinuities(&sinex, true, intervals) &&
           (intervals->count > 0 ||
            rec_reading_fail(&reading, REC_INVALID, 0,
                             "The file has no SOLUTION/DISCONTINUITY block with positions (P)."));
}
