/* The options that complete, scale and pad one side's covariances. */
#include <math.h>
#include <stdio.h>

#include "api/fit/pairs.h"
#include "api/input/values.h"
#include "api/request/options.h"
#include "records/frames/motion.h"
#include "records/geodetic.h"
#include "records/pairing/pairing.h"
#include "solver/core/algebra.h"

/* clang-format off */
#define SIDE_OPTIONS(side)                                                                         \
    {.name = side "_sigma", .kind = API_LIST,                                                      \
     .help = "The sigma of each " side " that has no uncertainty: one number, or one per axis"},   \
    {.name = side "_covariance_scale", .kind = API_NUMBER, .high = 1e25, .open = true,             \
     .help = "Multiplies the " side " covariances"},                                               \
    {.name = side "_sigma_floor", .kind = API_LIST,                                                \
     .help = "A sigma whose square is then added to each " side " variance"},                      \
    {.name = side "_sigma_floor_enu", .kind = API_LIST,                                            \
     .help = "Such a floor in metres east, north and up, whatever the " side "'s axes"},           \
    {.name = side "_sigma_floor_ids", .kind = API_LIST,                                            \
     .help = "The ids that get the " side "'s floors; by default all"}
/* clang-format on */

const api_option api_uncertainty_options[] = {SIDE_OPTIONS("source"), SIDE_OPTIONS("target"), {0}};

typedef struct adjustment {
    bool has_default, has_floor, has_local_floor;
    hm_matrix fallback, floor, local_floor;
    double scale;
    bool *floored; /* for each record; NULL if all are */
} adjustment;

/* An id that an epoch of a series lacks is normal. Elsewhere it may be mistyped. */
static bool read_floored(api_call *call, const char *name, const rec_table *records,
                         adjustment *how)
{
    if (!how->has_floor && !how->has_local_floor) {
        return api_fail(call, API_INVALID, API_AT_OPTION(name),
                        "There is no floor for these ids to get. Set one too.");
    }
    rec_table ids;
    rec_id_sample absent = {0};
    how->floored = rec_allocate(&call->context.arena, records->count, sizeof *how->floored);
    bool read = how->floored != NULL && api_read_id_option(call, name, &ids) &&
                rec_mark_known_ids(&call->context, records, &ids, how->floored, &absent);
    if (read && absent.count > 0 &&
        (absent.count == ids.count || !api_option_find(call->request->route, "epochs"))) {
        api_warn(call, "ignored_members", "Some of %s are not among the paired points: %s.", name,
                 absent.text);
    }
    return read;
}

static bool has_options(const api_call *call, const char *prefix)
{
    size_t size = strlen(prefix);
    for (void *member = json_object_iter(call->document); member != NULL;
         member = json_object_iter_next(call->document, member)) {
        const char *name = json_object_iter_key(member);
        if (strncmp(name, prefix, size) == 0 && name[size] == '_') {
            return true;
        }
    }
    return false;
}

static bool read_adjustment(api_call *call, const rec_table *records, const char *prefix, int rows,
                            adjustment *how)
{
    enum {
        SIGMA,
        SCALE,
        FLOOR,
        LOCAL_FLOOR,
        IDS,
        OPTIONS
    };
    static const char *const suffixes[OPTIONS] = {"_sigma", "_covariance_scale", "_sigma_floor",
                                                  "_sigma_floor_enu", "_sigma_floor_ids"};
    how->scale = 1;
    if (!has_options(call, prefix)) {
        return true;
    }
    char names[OPTIONS][64];
    for (int k = 0; k < OPTIONS; k++) {
        snprintf(names[k], sizeof names[k], "%s%s", prefix, suffixes[k]);
    }
    const json_t *scale = api_value(call, names[SCALE]);
    how->scale = scale ? json_number_value(scale) : 1;
    return api_read_sigma_option(call, names[SIGMA], rows, how->fallback, &how->has_default) &&
           api_read_sigma_option(call, names[FLOOR], rows, how->floor, &how->has_floor) &&
           api_read_sigma_option(call, names[LOCAL_FLOOR], rows < 3 ? rows : 3, how->local_floor,
                                 &how->has_local_floor) &&
           (!how->has_local_floor || rec_require_enu(&call->context, records, "The floors")) &&
           (api_value(call, names[IDS]) == NULL || read_floored(call, names[IDS], records, how));
}

static bool require_all(api_call *call, const rec_table *records, const char *prefix,
                        const double *variance)
{
    for (size_t i = 0; i < records->count; i++) {
        if (isnan(variance[i])) {
            return rec_table_fail(&call->context, API_INVALID, records, i, NULL,
                                  "This has no %s uncertainty, but others do. Give it one, or "
                                  "set %s_sigma for all that have none.",
                                  prefix, prefix);
        }
    }
    return true;
}

static void turn_matrix(const double turn[3][3], hm_matrix matrix)
{
    double block[3][3];
    for (int i = 0; i < 3; i++) {
        memcpy(block[i], matrix[i], sizeof block[i]);
    }
    hm_sandwich(turn, block, block);
    for (int i = 0; i < 3; i++) {
        memcpy(matrix[i], block[i], sizeof block[i]);
    }
}

/* A default is the covariance of the position before it was moved to the common date. */
static void adjust_record(rec_table *records, size_t index, int rows, const adjustment *how)
{
    bool floored = how->floored == NULL || how->floored[index];
    for (int i = 0; i < rows; i++) {
        for (int j = i; j < rows; j++) {
            double *entry = &records->column[rec_covariance_column(rows, i, j)][index];
            if (isnan(*entry)) {
                *entry = how->fallback[i][j] +
                         (rows <= 3 ? rec_covariance_growth(records, index, i, j) : 0);
            }
            *entry = how->scale * *entry + (floored ? how->floor[i][j] : 0);
        }
    }
}

/* For a latitude and longitude the options are east, north and up, like its own sigmas. */
static void adjust_locally(rec_table *records, size_t index, int rows, adjustment how)
{
    double turn[3][3];
    rec_enu_to_held(records, index, turn);
    if (rec_is_converted(&records->description) && rows == 3) {
        turn_matrix(turn, how.fallback);
        turn_matrix(turn, how.floor);
    }
    turn_matrix(turn, how.local_floor);
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            how.floor[i][j] += how.local_floor[i][j];
        }
    }
    adjust_record(records, index, rows, &how);
}

static void scale_velocity_covariances(rec_table *records, double scale)
{
    for (int column = REC_VELOCITY_COVARIANCE; column < REC_CROSS_COVARIANCE + 9; column++) {
        for (size_t k = 0; records->column[column] != NULL && k < records->count; k++) {
            records->column[column][k] *= scale;
        }
    }
}

static bool adjust_columns(api_call *call, rec_table *records, int rows, const adjustment *how)
{
    for (int i = 0; i < rows; i++) {
        for (int j = i; j < rows; j++) {
            if (!rec_table_need(&call->context, records, rec_covariance_column(rows, i, j))) {
                return false;
            }
        }
    }
    for (size_t k = 0; k < records->count; k++) {
        if (how->has_local_floor || (rec_is_converted(&records->description) && rows == 3)) {
            adjust_locally(records, k, rows, *how);
        } else {
            adjust_record(records, k, rows, how);
        }
    }
    scale_velocity_covariances(records, how->scale);
    return true;
}

/* Its diagonal blocks are the records' own covariances, which are adjusted already. */
static void adjust_joint(rec_table *records, double scale)
{
    size_t block = (size_t)records->joint_block;
    size_t size = block * records->count;
    for (size_t entry = 0; entry < size * size; entry++) {
        records->joint[entry] *= scale;
    }
    for (size_t k = 0; k < records->count; k++) {
        double *own = records->joint + block * k * (size + 1);
        for (int row = 0; row < records->dimension && row < 3; row++) {
            for (int column = 0; column < records->dimension && column < 3; column++) {
                own[row * size + column] =
                    rec_table_get(records, k, REC_COVARIANCE + hm_packed[row][column]);
            }
        }
    }
}

static bool settle_joint(api_call *call, rec_table *records)
{
    size_t limit = call->request->limits.joint_points;
    if (json_is_false(api_value(call, "correlations"))) {
        rec_release(records->joint);
        records->joint = NULL;
    }
    return records->joint == NULL || records->count <= limit ||
           api_fail(call, API_TOO_LARGE, API_AT_OPTION(records->name),
                    "%zu points have a joint covariance, but the limit is %zu. Set correlations "
                    "to false, or raise --max-joint-points.",
                    records->count, limit);
}

bool api_settle_uncertainty(api_call *call, rec_table *records, const char *prefix, int rows)
{
    adjustment how = {0};
    const double *variance = records->column[rec_covariance_column(rows, 0, 0)];
    if (records->column[rows == REC_POSE_ROWS ? REC_COVARIANCE : REC_POSE_COVARIANCE] != NULL) {
        return api_fail(call, API_INVALID, API_AT_OPTION(records->name),
                        rows == REC_POSE_ROWS
                            ? "Poses need a 6x6 covariance, not that of a position."
                            : "These are poses with 6x6 covariances, which only the "
                              "frames route can use.");
    }
    if (!read_adjustment(call, records, prefix, rows, &how) || !settle_joint(call, records) ||
        (variance != NULL && !how.has_default && !require_all(call, records, prefix, variance))) {
        return false;
    }
    if (!how.has_default && !how.has_floor && !how.has_local_floor && how.scale == 1) {
        if (variance == NULL && records->column[REC_YEARS_MOVED] != NULL) {
            api_warn(call, "ignored_columns",
                     "The sigmas of the %s's velocities were not used, as its positions have none. "
                     "Set %s_sigma.",
                     prefix, prefix);
        }
        return true;
    }
    if (variance == NULL && !how.has_default && how.scale != 1) {
        return api_fail(call, API_INVALID, API_AT_OPTION(records->name),
                        "%s_covariance_scale has nothing to scale: these have no uncertainties.",
                        prefix);
    }
    if (!adjust_columns(call, records, rows, &how)) {
        return false;
    }
    if (records->joint != NULL) {
        adjust_joint(records, how.scale);
    }
    return true;
}
