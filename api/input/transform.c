#include "api/input/transform.h"

#include "api/input/lists.h"
#include "api/input/rates.h"
#include "api/input/rotation.h"
#include "api/reply/transform.h"
#include "api/request/options.h"
#include "solver/core/algebra.h"

static const double LARGEST_SCALE = 1e15;

typedef struct reading {
    api_call *call;
    const rec_path *path;
    const json_t *object;
    helmert_transform *transform; /* its dimension is 0 until a member shows it */
} reading;

static bool agree_on_dimension(const reading *r, const char *name, int dimension)
{
    int before = r->transform->dimension;
    r->transform->dimension = dimension;
    if (dimension != 0 && before != 0 && before != dimension) {
        return api_fail(r->call, API_INVALID, REC_AT(REC_KEY(r->path, name)),
                        "This is %d-D, but the rest of the transform is %d-D.", dimension, before);
    }
    return dimension != 0;
}

static bool read_point(const reading *r, const char *name, double point[3])
{
    const rec_path *path = REC_KEY(r->path, name);
    const json_t *value = api_member(r->object, name);
    bool read = value == NULL ||
                agree_on_dimension(r, name, api_read_vector(r->call, path, value, 2, 3, point));
    for (size_t i = 0; i < 3; i++) {
        read = read && api_check_coordinate(r->call, REC_INDEX(path, i), point[i]);
    }
    return read;
}

bool api_check_scale(api_call *call, const rec_path *path, double scale)
{
    return (scale >= 1 / LARGEST_SCALE && scale <= LARGEST_SCALE) ||
           api_fail(call, API_INVALID, REC_AT(path),
                    "The scale is %g, but must be positive, from %g to %g.", scale,
                    1 / LARGEST_SCALE, LARGEST_SCALE);
}

/* A matrix is replaced by the nearest one that is allowed. What is only a lost digit in a small
 * scene is metres at the Earth's surface, so any change beyond rounding is reported, once. */
static void warn_if_adjusted(const reading *r, const json_t *matrix, double scale)
{
    const double noticeable = 1e-10;
    size_t size = (size_t)r->transform->dimension;
    double change = 0;
    for (size_t row = 0; json_is_array(matrix) && row < size; row++) {
        for (size_t column = 0; column < size; column++) {
            double given = json_number_value(json_array_get(json_array_get(matrix, row), column));
            change = fmax(change, fabs(given / scale - r->transform->rotation[row][column]));
        }
    }
    if (change > noticeable && !api_has_warned(r->call, "matrix_adjusted")) {
        api_warn(r->call, "matrix_adjusted",
                 "A matrix is not exactly a rotation, or a rotation times a scale, and the nearest "
                 "one was used. That moves a point by about %.2g of its distance from the origin. "
                 "Give more digits, and any scale under `scale`.",
                 change);
    }
}

static bool read_parts(const reading *r)
{
    helmert_transform *t = r->transform;
    const json_t *scale = api_member(r->object, "scale");
    const json_t *rotation = api_member(r->object, "rotation");
    const rec_path *at = REC_KEY(r->path, "scale");
    if (scale && !(api_read_number(r->call, at, scale, &t->scale) &&
                   api_check_scale(r->call, at, t->scale))) {
        return false;
    }
    at = REC_KEY(r->path, "rotation");
    return (rotation == NULL ||
            agree_on_dimension(r, "rotation",
                               api_read_rotation(r->call, at, rotation, t->rotation))) &&
           read_point(r, "translation", t->translation) && read_point(r, "pivot", t->pivot);
}

static bool split_homogeneous(const reading *r, const rec_path *path, helmert_transform *whole)
{
    hm_matrix m;
    int rows = api_read_square(r->call, path, api_member(r->object, "matrix"), 3, 4, m);
    int d = rows - 1;
    if (rows == 0 || !agree_on_dimension(r, "matrix", d)) {
        return false;
    }
    for (int j = 0; j < rows; j++) {
        if (!(fabs(m[d][j] - (j == d)) <= API_AGREEMENT)) {
            return api_fail(r->call, API_INVALID, REC_AT(REC_INDEX(path, (size_t)d)),
                            "The last row of a homogeneous matrix must be zeros and a 1. Check "
                            "whether it is transposed; a bare rotation goes under `rotation`.");
        }
    }
    bool valid = true;
    for (int i = 0; i < d; i++) {
        whole->translation[i] = m[i][d];
        valid = valid && api_check_coordinate(r->call, path, m[i][d]);
    }
    return valid && api_split_matrix(r->call, path, m, d, &whole->scale, whole->rotation) &&
           api_check_scale(r->call, path, whole->scale);
}

/* The matrix supplies the parts that are absent, and must agree with those that are not: someone
 * who edits one of them in a reply must not be answered from the other. */
static bool read_matrix(const reading *r)
{
    const rec_path *path = REC_KEY(r->path, "matrix");
    helmert_transform *t = r->transform;
    helmert_transform whole = {0};
    if (!split_homogeneous(r, path, &whole)) {
        return false;
    }
    if (api_member(r->object, "scale") == NULL) {
        t->scale = whole.scale;
    }
    if (api_member(r->object, "rotation") == NULL) {
        memcpy(t->rotation, whole.rotation, sizeof t->rotation);
    }
    if (api_member(r->object, "translation") == NULL) {
        memcpy(t->translation, whole.translation, sizeof t->translation);
    }
    double gap[3];
    hm_subtract(t->translation, whole.translation, gap);
    return (fabs(t->scale / whole.scale - 1) <= API_AGREEMENT &&
            hm_norm(gap) <= 1e-3 * API_AGREEMENT * hm_norm(t->translation) &&
            api_rotations_agree(t->rotation, whole.rotation)) ||
           api_fail(r->call, API_INVALID, REC_AT(path),
                    "The matrix disagrees with the scale, rotation or translation beside it. Keep "
                    "either the matrix or those.");
}

bool api_check_covariance(api_call *call, const rec_path *path, bool symmetric, int rows,
                          const hm_matrix matrix)
{
    bool modest = true;
    for (int i = 0; i < rows; i++) {
        modest &= matrix[i][i] < 1e50;
    }
    return (symmetric && modest && hm_is_semidefinite(rows, matrix)) ||
           api_fail(call, API_INVALID_COVARIANCE, REC_AT(path), "The covariance is not %s.",
                    !symmetric ? "symmetric"
                    : modest   ? "positive semidefinite"
                               : "below 1e50");
}

/* A shift or a turn that was held in other axes has a variance of mere rounding in these, which may
 * be negative, or too small for its covariances. */
static void allow_for_rounding(hm_matrix matrix)
{
    const double rounding = 1e-14;
    for (int first = HELMERT_DT; first <= HELMERT_DR; first += 3) {
        double sum = 0;
        for (int p = first; p < first + 3; p++) {
            sum += matrix[p][p];
        }
        for (int p = first; p < first + 3; p++) {
            matrix[p][p] += rounding * sum;
        }
    }
}

static bool read_covariance(const reading *r)
{
    const rec_path *path = REC_KEY(r->path, "covariance");
    api_numbers numbers;
    hm_matrix matrix = {{0}};
    bool symmetric = true;
    if (!api_read_numbers(r->call, path, api_member(r->object, "covariance"), &numbers)) {
        return false;
    }
    int rows = api_numbers_to_covariance(&numbers, matrix, &symmetric);
    if (rows < 3 || rows == 5) {
        return api_fail(r->call, API_INVALID, REC_AT(path),
                        "A transform's covariance is 7x7 for [dt, dr, ds], or 6x6 without the "
                        "scale. In 2-D it is 4x4 or 3x3.");
    }
    if (rows > 4 && !hm_is_semidefinite(rows, matrix)) {
        allow_for_rounding(matrix);
    }
    if (!agree_on_dimension(r, "covariance", rows > 4 ? 3 : 2) ||
        !api_check_covariance(r->call, path, symmetric, rows, matrix)) {
        return false;
    }
    const int *order = api_parameter_order(r->transform->dimension);
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < rows; j++) {
            r->transform->covariance[order[i]][order[j]] = matrix[i][j];
        }
    }
    return true;
}

bool api_read_saved_transform(api_call *call, const rec_path *path, const json_t *value,
                              helmert_transform *transform, rec_control controls[REC_SIDES],
                              hm_kinematic *kinematic)
{
    static const char *const names[] = {"scale",      "translation", "rotation", "matrix", "pivot",
                                        "covariance", "source",      "target",   "rates",  NULL};
    const rec_path *inner = REC_KEY(path, "transform");
    bool is_reply = api_member(value, "transform") != NULL;
    reading r = {call, is_reply ? inner : path, api_unwrap(call, value, "transform"), transform};
    helmert_identity(0, transform);
    if (api_member(r.object, "site") != NULL) {
        return api_fail(
            call, API_INVALID, REC_AT(r.path),
            "This is a site calibration, which is no similarity. It can only be applied "
            "and inverted.");
    }
    if (json_is_string(r.object) || api_member(r.object, "helmert") != NULL) {
        return api_fail(call, API_INVALID, REC_AT(r.path),
                        "This must be a transform, or a reply that holds one. Published "
                        "parameters, PROJ strings and codes go to apply, as 'helmert'.");
    }
    bool has_rates = api_member(r.object, "rates") != NULL;
    if (has_rates && kinematic == NULL) {
        return api_fail(call, API_INVALID, REC_AT(REC_KEY(r.path, "rates")),
                        "A transform with rates can only be applied, inverted and composed.");
    }
    bool read = api_check_members(call, r.path, r.object, names) && read_parts(&r) &&
                (api_member(r.object, "matrix") == NULL || read_matrix(&r)) &&
                (api_member(r.object, "covariance") == NULL || read_covariance(&r));
    transform->dimension = transform->dimension ? transform->dimension : 3;
    const json_t *rotation = api_member(r.object, "rotation");
    warn_if_adjusted(&r, json_is_array(rotation) ? rotation : api_member(rotation, "matrix"), 1);
    warn_if_adjusted(&r, api_member(r.object, "matrix"), transform->scale);
    for (int side = 0; read && side < REC_SIDES; side++) {
        const char *name = side == REC_SOURCE ? "source" : "target";
        read = api_read_control(call, REC_KEY(r.path, name), api_member(r.object, name),
                                transform->dimension, &controls[side]);
    }
    return read && (!has_rates || api_read_rates(call, r.path, r.object, transform, kinematic));
}

bool api_has_rates(const json_t *value)
{
    const json_t *inner = api_member(value, "transform");
    return api_member(inner ? inner : value, "rates") != NULL;
}

bool api_read_transform(api_call *call, const rec_path *path, const json_t *value,
                        helmert_transform *transform)
{
    rec_control unused[REC_SIDES];
    return api_read_saved_transform(call, path, value, transform, unused, NULL);
}

void api_invert_saved(helmert_transform *transform, rec_control controls[REC_SIDES])
{
    rec_control source = controls[REC_SOURCE];
    controls[REC_SOURCE] = controls[REC_TARGET];
    controls[REC_TARGET] = source;
    helmert_invert(transform, transform);
}

/* Each file holds one transform or an array of them. */
static const json_t *gather_transforms(api_call *call)
{
    const api_field *file = api_next_file(call, "transforms", NULL);
    if (file == NULL) {
        return api_input_json(call, "transforms", "an array of transforms");
    }
    json_t *list = json_array();
    for (; file != NULL; file = api_next_file(call, "transforms", file)) {
        json_t *value = (json_t *)api_file_json(call, file);
        if ((json_is_array(value) ? json_array_extend : json_array_append)(list, value) != 0) {
            return NULL;
        }
    }
    return list;
}

static bool read_list(api_call *call, size_t least, size_t most, bool takes_rates,
                      api_transforms *list)
{
    const rec_path *path = REC_KEY(NULL, "transforms");
    const json_t *array = gather_transforms(call);
    size_t count = list->count = json_array_size(array);
    if (count < least || count > most) {
        return api_fail(
            call, API_INVALID, REC_AT(path), "This must be an array of %zu%s, but is %s.", least,
            least == most ? " transforms" : " or more transforms", api_describe(call, array));
    }
    helmert_transform *items = list->items =
        rec_allocate(&call->context.arena, count, sizeof *items);
    list->controls = rec_allocate(&call->context.arena, count, sizeof *list->controls);
    list->rates = rec_allocate(&call->context.arena, count, sizeof(hm_kinematic *));
    if (items == NULL || list->controls == NULL || list->rates == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (takes_rates && api_has_rates(json_array_get(array, i))) {
            list->rates[i] = rec_allocate(&call->context.arena, 1, sizeof(hm_kinematic));
        }
        if (!api_read_saved_transform(call, REC_INDEX(path, i), json_array_get(array, i), &items[i],
                                      list->controls[i], list->rates[i]) ||
            (i % 4096 == 4095 && !api_continue(call, "reading transforms", i, count))) {
            return false;
        }
        if (items[i].dimension != items[0].dimension) {
            return api_fail(call, API_INVALID, REC_AT(REC_INDEX(path, i)),
                            "This transform is %d-D, but the first is %d-D.", items[i].dimension,
                            items[0].dimension);
        }
    }
    return true;
}

bool api_read_transforms(api_call *call, size_t least, size_t most, api_transforms *list)
{
    return read_list(call, least, most, false, list);
}

bool api_read_chain(api_call *call, api_transforms *list)
{
    return read_list(call, 1, SIZE_MAX, true, list);
}

void api_merge_controls(api_call *call, const api_transforms *list)
{
    call->controls = list->controls[0];
    for (size_t i = 1; i < list->count; i++) {
        for (int side = 0; side < REC_SIDES; side++) {
            if (!rec_control_merge(&call->controls[side], &list->controls[i][side]) &&
                !api_has_warned(call, "mixed_systems")) {
                api_warn(call, "mixed_systems",
                         "The %s of the transform at index %zu is in another unit or system than "
                         "that of the first, and their numbers were used as they are.",
                         side == REC_SOURCE ? "source" : "target", i);
            }
        }
    }
}
