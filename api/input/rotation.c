#include "api/input/rotation.h"

#include <float.h>

#include "solver/core/algebra.h"
#include "solver/core/svd.h"

/* Enough for a rotation printed to four decimals, as trajectory files have them. */
static const double PRINTING = 3e-4;

bool api_split_matrix(api_call *call, const rec_path *path, const hm_matrix given, int dimension,
                      double *scale, double rotation[3][3])
{
    double size = hypot(hypot(given[0][0], given[0][1]), dimension == 3 ? given[0][2] : 0);
    double matrix[3][3] = {[2][2] = size};
    for (int i = 0; i < dimension; i++) {
        memcpy(matrix[i], given[i], (size_t)dimension * sizeof(double));
    }
    hm_svd svd;
    hm_svd_of(matrix, &svd);
    size = (svd.value[0] + svd.value[1] + svd.value[2]) / 3;
    if (svd.value[2] < 0) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "The matrix is a reflection. Check whether two axes are swapped.");
    }
    if (!(svd.value[0] - svd.value[2] < PRINTING * size) || (!scale && fabs(size - 1) > PRINTING)) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "The matrix is not a rotation%s: it stretches by %g in one direction and "
                        "%g in another.",
                        scale ? " times a scale" : "", svd.value[0], svd.value[2]);
    }
    size = fabs(size - 1) < 8 * DBL_EPSILON ? 1 : size;
    if (scale != NULL) {
        *scale = size;
    }
    /* A matrix that is already a rotation keeps its digits. */
    if (svd.value[0] - svd.value[2] < 16 * DBL_EPSILON * size) {
        hm_scale_matrix(1 / size, matrix, rotation);
        rotation[2][2] = dimension == 2 ? 1 : rotation[2][2];
    } else {
        hm_svd_rotation(&svd, rotation);
    }
    return true;
}

static int from_matrix(api_call *call, const rec_path *path, const json_t *value, double out[3][3])
{
    hm_matrix given;
    int dimension = api_read_square(call, path, value, 2, 3, given);
    return dimension && api_split_matrix(call, path, given, dimension, NULL, out) ? dimension : 0;
}

static int from_quaternion(api_call *call, const rec_path *path, const json_t *value,
                           double out[3][3])
{
    static const char *const names[] = {"w", "x", "y", "z", NULL};
    if (!json_is_object(value)) {
        return api_fail_type(call, path, "an object {w, x, y, z}, whose order is not in doubt",
                             value);
    }
    hm_quaternion q;
    bool read = api_check_members(call, path, value, names);
    for (int k = 0; read && k < 4; k++) {
        read = api_read_number(call, REC_KEY(path, names[k]), json_object_get(value, names[k]),
                               k == 0 ? &q.w : &q.v[k - 1]);
    }
    if (!read) {
        return 0;
    }
    double length = hypot(q.w, hm_norm(q.v));
    if (!(fabs(length - 1) < 0.01)) {
        return api_fail(call, API_INVALID, REC_AT(path),
                        "The quaternion's length is %g, but must be 1.", length);
    }
    hm_quaternion_to_matrix(hm_quaternion_normalized(q), out);
    return 3;
}

static bool turn_by(api_call *call, const rec_path *path, const double vector[3], double out[3][3])
{
    hm_quaternion_to_matrix(hm_quaternion_from_vector(vector), out);
    return hm_norm(vector) < 1e3 ||
           api_fail(call, API_INVALID, REC_AT(path), "The angle is far too large. Check its unit.");
}

static int from_vector(api_call *call, const rec_path *path, const json_t *value, double out[3][3])
{
    double vector[3];
    return api_read_vector(call, path, value, 3, 3, vector) && turn_by(call, path, vector, out) ? 3
                                                                                                : 0;
}

/* Without an axis, the angle is that of a 2-D rotation. */
static int from_angle(api_call *call, const rec_path *path, const json_t *object, double out[3][3])
{
    const json_t *given_axis = api_member(object, "axis");
    double axis[3] = {0, 0, 1};
    double degrees = 0;
    if (!api_read_number(call, REC_KEY(path, "angle_deg"), api_member(object, "angle_deg"),
                         &degrees) ||
        (given_axis && !api_read_vector(call, REC_KEY(path, "axis"), given_axis, 3, 3, axis))) {
        return 0;
    }
    double length = hm_norm(axis);
    if (!(length > 0 && isfinite(length))) {
        return api_fail(call, API_INVALID, REC_AT(REC_KEY(path, "axis")),
                        "The axis has no direction.");
    }
    for (int i = 0; i < 3; i++) {
        axis[i] *= degrees * HM_PI / 180 / length;
    }
    return !turn_by(call, REC_KEY(path, "angle_deg"), axis, out) ? 0 : given_axis ? 3 : 2;
}

bool api_rotations_agree(const double a[3][3], const double b[3][3])
{
    bool agree = true;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            agree &= fabs(a[row][column] - b[row][column]) <= API_AGREEMENT;
        }
    }
    return agree;
}

int api_read_rotation(api_call *call, const rec_path *path, const json_t *value,
                      double matrix[3][3])
{
    static const char *const names[] = {"matrix",    "quaternion", "vector",
                                        "angle_deg", "axis",       NULL};
    static int (*const readers[])(api_call *, const rec_path *, const json_t *,
                                  double[3][3]) = {from_matrix, from_quaternion, from_vector};
    if (json_is_array(json_array_get(value, 0))) {
        return from_matrix(call, path, value, matrix);
    }
    if (json_is_object(value) && !api_check_members(call, path, value, names)) {
        return 0;
    }
    int dimension = 0;
    for (int form = 0; form < 4; form++) {
        const json_t *member = api_member(value, names[form]);
        if (member == NULL && (form < 3 || api_member(value, "axis") == NULL)) {
            continue;
        }
        double other[3][3];
        double(*out)[3] = dimension ? other : matrix;
        int found = form < 3 ? readers[form](call, REC_KEY(path, names[form]), member, out)
                             : from_angle(call, path, value, out);
        if (found == 0) {
            return 0;
        }
        if (dimension != 0 && !api_rotations_agree(matrix, other)) {
            return api_fail(call, API_INVALID, REC_AT(REC_KEY(path, names[form])),
                            "This disagrees with another form of the rotation. Keep one of them.");
        }
        dimension = dimension ? dimension : found;
    }
    return dimension ? dimension
                     : api_fail_type(call, path,
                                     "an object with a matrix, a quaternion, a vector, or an axis "
                                     "and angle_deg",
                                     value);
}
