/* Transformed points as a file: the one that they came in, or SINEX. */
#include "api/apply/points.h"
#include "api/input/rewrite.h"
#include "api/input/values.h"
#include "api/reply/rates.h"
#include "api/request/options.h"
#include "records/formats/sinex/write.h"
#include "solver/core/algebra.h"

typedef struct rewriting {
    api_mover mover;
    /* Unless the points have something to turn, the turn only sets the digits to write, and that of
     * the first point serves for all. */
    bool turns_each;
    api_image first;
} rewriting;

static bool move(const void *state, size_t row, rec_moved *moved)
{
    const rewriting *job = state;
    api_image image;
    if (!api_find_image(&job->mover, row, job->turns_each ? API_WITH_TURN : API_POSITION_ONLY,
                        &image)) {
        return false;
    }
    memcpy(moved->position, image.to.state, sizeof moved->position);
    memcpy(moved->turn, job->turns_each ? image.turn : job->first.turn, sizeof moved->turn);
    if (api_saved_has_rates(job->mover.saved) && image.coordinates == HM_STATE) {
        memcpy(moved->velocity, image.to.state + HM_VELOCITY, sizeof moved->velocity);
    }
    return true;
}

static bool moves_anything(const helmert_transform *transform)
{
    return hm_norm(transform->translation) > 0 || transform->scale != 1 ||
           hm_trace(transform->rotation) != 3;
}

bool api_write_points_as_input(api_call *call, const api_points *points)
{
    const rec_table *source = &points->source;
    if (source->name == NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION("format"),
                        "There are no points to return.");
    }
    if (!points->knows_output && rec_is_converted(&source->description) &&
        moves_anything(&points->saved->transform)) {
        api_warn(
            call, "assumed_output",
            "The transform does not say what its target is, so the results are on the points' own "
            "ellipsoid and projection. If the target has others, set output_crs.");
    }
    rewriting job = {
        .mover = {.call = call, .saved = points->saved, .points = source, .ties = points->ties},
        .turns_each = source->column[REC_COVARIANCE] || source->column[REC_VELOCITY] ||
                      source->column[REC_QUATERNION]};
    rec_output output = {.records = source,
                         .targets = points->blank_targets,
                         .description = points->knows_output ? &points->output : NULL,
                         .move = move,
                         .state = &job};
    bool written = api_mover_open(&job.mover) &&
                   (source->count == 0 || api_find_image(&job.mover, 0, API_WITH_TURN, &job.first));
    /* In a table of pairs, the digits that change are the target's already. */
    output.scale = output.targets ? 1 : cbrt(fabs(hm_determinant(job.first.turn)));
    written = written && api_write_as_input(call, &output);
    api_mover_close(&job.mover);
    return written;
}

static bool store_station(rec_context *context, const api_mover *mover, const api_image *image,
                          rec_table *stations)
{
    double own[HM_STATE][HM_STATE];
    bool stored = true;
    api_image_covariance(mover, image, image, image->coordinates, own);
    for (int i = 0; i < image->coordinates; i++) {
        int column = i < HM_VELOCITY ? REC_POSITION + i : REC_VELOCITY + i - HM_VELOCITY;
        stored = stored && rec_table_set(context, stations, image->row, column, image->to.state[i]);
        for (int j = i; j < image->coordinates; j++) {
            stored = stored && rec_table_set(context, stations, image->row,
                                             api_covariance_column(i, j), own[i][j]);
        }
    }
    return stored;
}

/* Fills the rows and columns of a station and those before it. */
static void store_correlations(const api_mover *mover, const api_image *images, size_t station,
                               rec_table *stations)
{
    size_t block = (size_t)stations->joint_block;
    size_t order = block * stations->count;
    const api_image *a = &images[station];
    for (const api_image *b = images; b <= a; b++) {
        double between[HM_STATE][HM_STATE];
        api_image_covariance(mover, a, b, stations->joint_block, between);
        for (size_t i = 0; i < (size_t)a->coordinates; i++) {
            for (size_t j = 0; j < (size_t)b->coordinates; j++) {
                size_t row = block * a->row + i;
                size_t column = block * b->row + j;
                stations->joint[row * order + column] = stations->joint[column * order + row] =
                    between[i][j];
            }
        }
    }
}

/* Stations that are independent stay so under a transform that is exact. */
static bool become_correlated(const api_mover *mover)
{
    bool uncertain = false;
    for (int p = 0; p < mover->parameters; p++) {
        uncertain |= mover->covariance[p][p] != 0;
    }
    return uncertain || mover->points->joint != NULL;
}

static bool add_joint(api_call *call, rec_table *stations)
{
    size_t limit = call->request->limits.joint_points;
    if (stations->count > limit) {
        return api_fail(
            call, API_TOO_LARGE, API_AT_OPTION("format"),
            "SINEX has the full covariance of its %zu stations, but the limit is %zu. Ask "
            "for CSV, or raise --max-joint-points.",
            stations->count, limit);
    }
    stations->joint_block = stations->column[REC_VELOCITY] ? HM_STATE : 3;
    size_t order = (size_t)stations->joint_block * stations->count;
    stations->joint = rec_allocate(&call->context.arena, order * order, sizeof(double));
    return stations->joint != NULL;
}

static bool transform_stations(api_call *call, api_mover *mover, rec_table *stations)
{
    rec_context *context = &call->context;
    rec_table own_blocks = *mover->points;
    own_blocks.joint = NULL;
    size_t count = own_blocks.count;
    if (!rec_table_copy(context, &own_blocks, NULL, count, stations) ||
        (become_correlated(mover) && !add_joint(call, stations))) {
        return false;
    }
    api_image *images = rec_allocate(&context->arena, count, sizeof *images);
    bool done = images != NULL;
    for (size_t row = 0; done && row < count; row++) {
        done = api_find_image(mover, row, API_WITH_ERRORS, &images[row]) &&
               store_station(context, mover, &images[row], stations) &&
               api_continue(call, "propagating the covariance", row, count);
        if (done && stations->joint != NULL) {
            store_correlations(mover, images, row, stations);
        }
    }
    rec_release(images);
    return done;
}

static bool date_stations(api_call *call, rec_table *stations)
{
    const json_t *epoch = api_value(call, "epoch");
    double date = NAN;
    bool dated = epoch == NULL || api_read_date(call, REC_KEY(NULL, "epoch"), epoch, &date);
    for (size_t row = 0; epoch != NULL && dated && row < stations->count; row++) {
        dated = !isnan(rec_table_get(stations, row, REC_EPOCH)) ||
                rec_table_set(&call->context, stations, row, REC_EPOCH, date);
    }
    return dated;
}

static const char *describe_transform(api_call *call, const api_points *points)
{
    const api_saved *saved = points->saved;
    const rec_notes *applied = &points->source.provenance.applied;
    rec_buffer text = {.arena = &call->context.arena};
    hm_kinematic steady;
    hm_kinematic_from(&saved->transform, HELMERT_POSITION_VECTOR, &steady);
    rec_printf(&text, "Transformed by Helmert %s with %s:\n", helmert_version(),
               saved->kinematic && saved->is_inverted ? "the inverse of" : "these parameters");
    api_write_proj(&text, saved->kinematic ? saved->kinematic : &steady);
    for (size_t i = 0; i < applied->count; i++) {
        rec_printf(&text, "\nBefore that, %s: %s", applied->items[i].subject,
                   applied->items[i].text);
    }
    return text.data;
}

bool api_write_points_as_sinex(api_call *call, const api_points *points)
{
    const rec_table *source = &points->source;
    const rec_description *system = points->knows_output ? &points->output : &source->description;
    if (source->count == 0 || !rec_is_geocentric(system) || points->saved->site != NULL) {
        return api_fail(
            call, API_INVALID, API_AT_OPTION("format"),
            "SINEX holds stations in a 3-D reference frame, and these results are not such.");
    }
    for (size_t row = 0; row < source->count; row++) {
        if (rec_table_lacks(source, row) & REC_LACKS_HEIGHT) {
            return rec_table_fail(&call->context, API_INVALID, source, row, NULL,
                                  "SINEX has no place for a station with no height.");
        }
    }
    api_mover mover = {
        .call = call, .saved = points->saved, .points = source, .ties = points->ties};
    rec_table stations;
    bool transformed = api_mover_open(&mover) && transform_stations(call, &mover, &stations) &&
                       date_stations(call, &stations);
    api_mover_close(&mover);
    const char *comment = transformed ? describe_transform(call, points) : NULL;
    stations.description = *system;
    stations.provenance.frame = points->frame;
    return comment != NULL && rec_write_sinex(&call->context, &stations, comment, &call->out);
}
