/* Helmert operations in PROJ's database, by the codes of their methods and parameters.
 *
 * IOGP, "Coordinate Conversions and Transformations including Formulas", Geomatics Guidance Note
 * 7, part 2. */
#include "records/crs/operation.h"

#include "records/core/span.h"
#include "records/crs/libproj.h"
#include "records/crs/sandbox.h"
#include "solver/core/algebra.h"

enum {
    EPOCH = HM_KINEMATIC_PARAMETERS,
    ONLY_EPOCH,
    PIVOT,
    NUMBERS = PIVOT + 3
};

/* Translations alone count as position vector. Only the last few are not in the small-angle form.
 */
static const char position_vector_methods[] =
    "1031 1035 9603 1033 1037 9606 1053 1054 1055 1061 1062 1063 1065";
static const char coordinate_frame_methods[] = "1032 1038 9607 1056 1057 1058 1034 1039 9636 1066";
static const char full_matrix_coordinate_frame_methods[] = "1132 1133 1140";
static const char *const parameter_codes[NUMBERS] = {
    "8605", "8606", "8607", "8608", "8609", "8610", "8611", "1040", "1041", "1042",
    "1043", "1044", "1045", "1046", "1047", "1049", "8617", "8618", "8667"};

/* The year by which the EPSG defines its units of rate, in seconds. */
static const double EPSG_YEAR = 31556925.445;

/* What takes a number from the database's base unit to ours. */
static double factor_of(int number)
{
    if (number >= EPOCH) {
        return number < PIVOT ? 1 / EPSG_YEAR : 1;
    }
    int p = number % HM_PARAMETERS;
    return (p < HELMERT_DR   ? 1
            : p < HELMERT_DS ? 180 * 3600 / HM_PI
                             : 1e6) *
           (number >= HM_PARAMETERS ? EPSG_YEAR : 1);
}

static bool read_numbers(PJ_CONTEXT *proj, const PJ *object, double numbers[NUMBERS])
{
    for (int i = 0; i < libproj.coordoperation_get_param_count(proj, object); i++) {
        const char *code = NULL;
        double value = 0;
        double unit = 0;
        libproj.coordoperation_get_param(proj, object, i, NULL, NULL, &code, &value, NULL, &unit,
                                         NULL, NULL, NULL, NULL);
        int number = 0;
        while (number < NUMBERS && (code == NULL || strcmp(code, parameter_codes[number]) != 0)) {
            number++;
        }
        if (number == NUMBERS) {
            return false;
        }
        /* The database's factors have 15 digits, which would show as 0.00008499999999999994. */
        numbers[number] = round(value * (unit * factor_of(number)) * 1e13) / 1e13;
    }
    return true;
}

/* Takes over `crs`. */
static bool read_end(rec_context *context, PJ_CONTEXT *proj, PJ *crs, rec_operation_end *end)
{
    PJ *ellipsoid = crs ? libproj.get_ellipsoid(proj, crs) : NULL;
    double a = 0;
    double b = 0;
    bool read = ellipsoid != NULL &&
                libproj.ellipsoid_get_parameters(proj, ellipsoid, &a, &b, NULL, NULL) &&
                libproj.get_id_code(crs, 0) != NULL;
    if (read) {
        rec_buffer code = {.arena = &context->arena};
        rec_printf(&code, "%s:%s", libproj.get_id_auth_name(crs, 0), libproj.get_id_code(crs, 0));
        *end = (rec_operation_end){code.data, {a, (a - b) / a}};
    }
    libproj.destroy(ellipsoid);
    libproj.destroy(crs);
    return read && end->code != NULL;
}

static bool read_object(rec_context *context, const PJ *object, rec_operation *operation)
{
    PJ_CONTEXT *proj = rec_proj_context();
    const char *method = NULL;
    double numbers[NUMBERS] = {[EPOCH] = NAN, [ONLY_EPOCH] = NAN};
    if (libproj.get_type(object) != PJ_TYPE_TRANSFORMATION ||
        !libproj.coordoperation_get_method_info(proj, object, NULL, NULL, &method) ||
        method == NULL || !read_numbers(proj, object, numbers)) {
        return false;
    }
    bool is_exact = rec_span_among(rec_span_of(method), full_matrix_coordinate_frame_methods);
    bool coordinate_frame =
        is_exact || rec_span_among(rec_span_of(method), coordinate_frame_methods);
    operation->kinematic = (hm_kinematic){.epoch = numbers[EPOCH],
                                          .convention = coordinate_frame ? HELMERT_COORDINATE_FRAME
                                                                         : HELMERT_POSITION_VECTOR,
                                          .small_angle = !is_exact};
    bool has_rates = false;
    for (int p = 0; p < HM_KINEMATIC_PARAMETERS; p++) {
        operation->kinematic.value[p] = numbers[p];
        has_rates |= p >= HM_PARAMETERS && numbers[p] != 0;
    }
    operation->kinematic.epoch = has_rates ? numbers[EPOCH] : NAN;
    operation->only_epoch = numbers[ONLY_EPOCH];
    rec_operation_about(operation, numbers + PIVOT);
    return (coordinate_frame || rec_span_among(rec_span_of(method), position_vector_methods)) &&
           read_end(context, proj, libproj.get_source_crs(proj, object), &operation->ends[0]) &&
           read_end(context, proj, libproj.get_target_crs(proj, object), &operation->ends[1]);
}

static bool look_up(rec_context *context, rec_place place, rec_span code, rec_operation *operation)
{
    rec_span number = rec_span_after(code, ":");
    rec_buffer urn = {.arena = &context->arena};
    if (rec_span_starts(code, "urn:")) {
        rec_append(&urn, code.at, code.size);
    } else {
        rec_printf(&urn, "urn:ogc:def:coordinateOperation:%.*s::%.*s",
                   (int)(code.size - number.size - 1), code.at, (int)number.size, number.at);
    }
    PJ *object = urn.data ? rec_proj_create(context, place, urn.data, false) : NULL;
    if (object == NULL) {
        return false;
    }
    const char *name = libproj.get_name(object) ? libproj.get_name(object) : "";
    *operation = (rec_operation){.has_convention = true,
                                 .name = rec_copy_text(&context->arena, name, strlen(name))};
    bool read = operation->name != NULL &&
                (read_object(context, object, operation) ||
                 rec_fail(context, REC_INVALID, place,
                          "%.*s, '%.100s', is not one Helmert transformation. Grids and chains of "
                          "operations are not applied.",
                          REC_QUOTE(code), name));
    libproj.destroy(object);
    return read;
}

bool rec_read_operation(rec_context *context, rec_place place, const char *text,
                        rec_operation *operation)
{
    const char *start = text + strspn(text, " \t\r\n");
    size_t size = strcspn(start, " \t\r\n=[");
    if (memchr(start, ':', size) != NULL && start[size + strspn(start + size, " \t\r\n")] == '\0') {
        return look_up(context, place, (rec_span){start, size}, operation);
    }
    char fault[256];
    return rec_parse_proj_helmert(text, operation, fault) ||
           rec_fail(context, REC_INVALID, place, "%s", fault);
}
