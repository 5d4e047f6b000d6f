/* PROJ's helmert and molobadekas operations, as strings. Reading them needs no PROJ. */
#include <stdio.h>
#include <string.h>

#include "records/core/span.h"
#include "records/crs/operation.h"

enum {
    EPOCH = HM_KINEMATIC_PARAMETERS,
    PIVOT,
    NUMBERS = PIVOT + 3,
    FAULT_SIZE = 256
};

/* PROJ's units are ours: metres, arcseconds and ppm, and those per year. */
static const char *const number_keys[NUMBERS] = {"x",   "y",  "z",       "rx", "ry",  "rz",
                                                 "s",   "dx", "dy",      "dz", "drx", "dry",
                                                 "drz", "ds", "t_epoch", "px", "py",  "pz"};

typedef struct parser {
    rec_operation *operation;
    double number[NUMBERS];
    unsigned given; /* a bit for each of those */
    bool named, about_pivot, has_step, inverted;
} parser;

/* Three shifts, or those, three position-vector angles and a scale. */
static bool take_towgs84(parser *job, rec_span list)
{
    int count = 0;
    for (bool more = true; more; count++) {
        const char *comma = memchr(list.at, ',', list.size);
        size_t size = comma ? (size_t)(comma - list.at) : list.size;
        if (count == HM_PARAMETERS ||
            !rec_span_number(rec_span_part(list, 0, size), &job->number[count])) {
            return false;
        }
        more = comma != NULL;
        list = rec_span_from(list, size + 1);
    }
    bool alone = job->given == 0;
    job->given = (1U << HM_PARAMETERS) - 1;
    job->named = job->operation->has_convention = true;
    return alone && (count == 3 || count == HM_PARAMETERS);
}

static bool take_setting(parser *job, rec_span key, rec_span value)
{
    hm_kinematic *kinematic = &job->operation->kinematic;
    for (int k = 0; k < NUMBERS; k++) {
        if (rec_span_is(key, number_keys[k])) {
            bool first = (job->given & 1U << k) == 0;
            job->given |= 1U << k;
            return first && rec_span_number(value, &job->number[k]);
        }
    }
    /* projinfo wraps even a single step in a pipeline. */
    if (rec_span_is(key, "proj") && rec_span_is(value, "pipeline")) {
        return !job->named;
    }
    if (rec_span_is(key, "step")) {
        bool first = !job->has_step && !job->named;
        job->has_step = true;
        return first;
    }
    if (rec_span_is(key, "inv")) {
        job->inverted = true;
        return true;
    }
    if (rec_span_is(key, "proj")) {
        job->named = true;
        job->about_pivot = rec_span_is(value, "molobadekas");
        return job->about_pivot || rec_span_is(value, "helmert");
    }
    if (rec_span_is(key, "convention")) {
        job->operation->has_convention = true;
        kinematic->convention = rec_span_is(value, "coordinate_frame") ? HELMERT_COORDINATE_FRAME
                                                                       : HELMERT_POSITION_VECTOR;
        return rec_span_among(value, "position_vector coordinate_frame");
    }
    if (rec_span_is(key, "exact")) {
        kinematic->small_angle = false;
        return value.size == 0;
    }
    return rec_span_is(key, "towgs84") ? take_towgs84(job, value) : rec_span_is(key, "no_defs");
}

static bool take_words(parser *job, rec_span line, char *fault)
{
    for (rec_span word; (word = rec_take_word(&line)).size > 0;) {
        rec_span key = rec_span_from(word, word.at[0] == '+');
        rec_span value = rec_span_after(key, "=");
        key.size -= value.at ? value.size + 1 : 0;
        if (rec_span_is(key, "init")) {
            snprintf(fault, FAULT_SIZE,
                     "+init names a file, and none is opened. Give the +proj=helmert string that "
                     "it stands for, or an operation's code such as EPSG:8366.");
            return false;
        }
        if (!take_setting(job, key, value.at ? value : rec_span_of(""))) {
            snprintf(fault, FAULT_SIZE,
                     "'%.*s' is unknown here, damaged or repeated. Give one step of +proj=helmert "
                     "or +proj=molobadekas in 3-D, and the points' system as their CRS.",
                     REC_QUOTE(word));
            return false;
        }
    }
    return true;
}

bool rec_parse_proj_helmert(const char *text, rec_operation *operation, char fault[FAULT_SIZE])
{
    *operation =
        (rec_operation){.kinematic = {.epoch = NAN, .small_angle = true}, .only_epoch = NAN};
    parser job = {.operation = operation};
    rec_lines lines = {.rest = rec_span_of(text)};
    for (rec_span line; rec_take_line(&lines, &line);) {
        if (!take_words(&job, line, fault)) {
            return false;
        }
    }
    bool has_rates = false;
    for (int p = 0; p < HM_KINEMATIC_PARAMETERS; p++) {
        operation->kinematic.value[p] = job.number[p];
        has_rates |= p >= HM_PARAMETERS && job.number[p] != 0;
    }
    const char *why = !job.named ? "This is neither a code such as EPSG:8366 nor a string that "
                                   "starts with +proj=helmert."
                      : job.inverted
                          ? "Leave out +inv, and set 'inverse' to apply the step backwards."
                      : has_rates && (job.given & 1U << EPOCH) == 0
                          ? "Rates need +t_epoch, the year at which the other parameters hold."
                      : job.about_pivot    ? has_rates ? "+proj=molobadekas has no rates." : NULL
                      : job.given >> PIVOT ? "+px, +py and +pz belong to +proj=molobadekas."
                                           : NULL;
    snprintf(fault, FAULT_SIZE, "%s", why ? why : "");
    operation->kinematic.epoch = has_rates ? job.number[EPOCH] : NAN;
    rec_operation_about(operation, job.number + PIVOT);
    return why == NULL;
}

/* P + T + M (x - P) is T' + M x, with T' = P + T - M P. */
void rec_operation_about(rec_operation *operation, const double pivot[3])
{
    hm_kinematic turn = operation->kinematic;
    hm_state_image image;
    memset(turn.value + HELMERT_DT, 0, 3 * sizeof(double));
    hm_kinematic_apply(&turn, false, turn.epoch, (double[HM_STATE]){pivot[0], pivot[1], pivot[2]},
                       &image);
    for (int axis = 0; axis < 3; axis++) {
        operation->kinematic.value[HELMERT_DT + axis] += pivot[axis] - image.state[axis];
    }
}
