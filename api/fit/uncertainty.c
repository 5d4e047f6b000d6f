/* The options that complete, scale and pad one side's covariances. */
#include <math.h>
#include <stdio.h>

#include "api/fit/pairs.h"
#include "api/input/values.h"
#include "api/request/options.h"
#include "records/geodetic.h"
#include "records/pairing/pairing.h"
#include "solver/core/algebra.h"

#define SIDE_OPTIONS(side)                                                                         \
    {.name = side "_sigma",                                                                        \
     .kind = API_LIST,                                                                             \
     .help = "The sigma of each " side " that has no uncertainty: one number, or one per axis"},   \
        {.name = side "_covariance_scale",                                                         \
         .kind = API_NUMBER,                                                                       \
         .help = "Multiplies the " side " covariances",                                            \
         .high = 1e25,                                                                             \
         .open = true},                                                                            \
    {                                                                                              \
        .name = side "_sigma_floor", .kind = API_LIST,                                             \
        .help = "A sigma whose square is then added to each " side " variance"                     \
    }

const api_option api_uncertainty_options[] = {SIDE_OPTIONS("source"), SIDE_OPTIONS("target"), {0}};

typedef struct adjustment {
    bool has_default, has_floor;
    hm_matrix fallback, floor;
    double scale;
} adjustment;

static bool read_adjustment(api_call *call, const char *prefix, int rows, adjustment *how)
{
    enum {
        SIGMA,
        SCALE,
        FLOOR
    };
    static const char *const suffixes[] = {"_sigma", "_covariance_scale", "_sigma_floor"};
    char names[3][64];
    for (int k = 0; k < 3; k++) {
        snprintf(names[k], sizeof names[k], "%s%s", prefix, suffixes[k]);
    }
    const json_t *scale = api_value(call, names[SCALE]);
    how->scale = scale ? json_number_value(scale) : 1;
    return api_read_sigma_option(call, names[SIGMA], rows, how->fallback, &how->has_default) &&
           api_read_sigma_option(call, names[FLOOR], rows, how->floor, &how->has_floor);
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
    double years = rows <= 3 ? rec_table_get(records, index, REC_YEARS_MOVED) : NAN;
    for (int i = 0; i < rows; i++) {
        for (int j = i; j < rows; j++) {
            double *entry = &records->column[rec_covariance_column(rows, i, j)][index];
            if (isnan(*entry)) {
                *entry = how->fallback[i][j] +
                         (isnan(years) ? 0 : rec_covariance_growth(records, index, i, j, years));
            }
            *entry = how->scale * *entry + how->floor[i][j];
        }
    }
}

/* For a latitude and longitude the options are east, north and up, like its own sigmas. */
static void adjust_geodetic(rec_table *records, size_t index, int rows, adjustment how)
{
    double turn[3][3];
    rec_record_enu_to_xyz(records, index, turn);
    turn_matrix(turn, how.fallback);
    turn_matrix(turn, how.floor);
    adjust_record(records, index, rows, &how);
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
        if (rec_is_converted(&records->description) && rows == 3) {
            adjust_geodetic(records, k, rows, *how);
        } else {
            adjust_record(records, k, rows, how);
        }
    }
    return true;
}

/* Its diagonal blocks are the records' own covariances, which are adjusted already. */
static void adjust_joint(rec_table *records, double scale)
{
    size_t d = (size_t)records->dimension;
    size_t size = d * records->count;
    for (size_t r = 0; r < size; r++) {
        for (size_t c = 0; c < size; c++) {
            records->joint[r * size + c] *= scale;
        }
        for (size_t j = 0; j < d && j < 3; j++) {
            int column = REC_COVARIANCE + hm_packed[r % d][j];
            records->joint[r * size + r - r % d + j] = rec_table_get(records, r / d, column);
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
    if (!read_adjustment(call, prefix, rows, &how) || !settle_joint(call, records) ||
        (variance != NULL && !how.has_default && !require_all(call, records, prefix, variance))) {
        return false;
    }
    if (!how.has_default && !how.has_floor && how.scale == 1) {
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
