/* A pose as people in vision read it: a rotation vector, a translation, and where the camera is. */
#include "api/report/report.h"
#include "api/camera/pose.h"
#include "solver/core/algebra.h"

static const double DEGREES = 180 / HM_PI;

static void print_row(api_call *call, const char *name, const double values[3], double factor)
{
    rec_printf(&call->out, "  %-26s", name);
    for (int i = 0; i < 3; i++) {
        rec_printf(&call->out, " %16.6f", round(factor * values[i] * 1e6) / 1e6 + 0.0);
    }
    rec_append_text(&call->out, "\n");
}

static void print_sigmas(api_call *call, const double variances[3], double factor)
{
    rec_printf(&call->out, "  %26s", "sigma");
    for (int i = 0; i < 3; i++) {
        rec_printf(&call->out, " %16.2g", factor * sqrt(fmax(variances[i], 0)));
    }
    rec_append_text(&call->out, "\n");
}

/* Where a transform takes the origin. */
static void print_origin(api_call *call, const char *name, const helmert_transform *transform)
{
    double image[3], c[6];
    helmert_apply(transform, (double[3]){0}, NULL, image, c);
    print_row(call, name, image, 1);
    print_sigmas(call, (double[3]){c[HELMERT_XX], c[HELMERT_YY], c[HELMERT_ZZ]}, 1);
}

static void print_rotation(api_call *call, const helmert_transform *transform)
{
    double vector[3], covariance[3][3];
    hm_rotation_vector_of(transform, vector, covariance);
    print_row(call, "rotation vector, degrees", vector, DEGREES);
    print_sigmas(call, (double[3]){covariance[0][0], covariance[1][1], covariance[2][2]}, DEGREES);
}

static void print_alternative(api_call *call, const json_t *alternative)
{
    const json_t *transform = json_object_get(alternative, "transform");
    const json_t *turn = json_object_get(json_object_get(transform, "rotation"), "vector");
    double vector[3], translation[3];
    for (size_t i = 0; i < 3; i++) {
        vector[i] = json_number_value(json_array_get(turn, i));
        translation[i] =
            json_number_value(json_array_get(json_object_get(transform, "translation"), i));
    }
    rec_printf(&call->out, "\nAlternative, at a cost of %.4g against %.4g\n",
               api_report_number(alternative, "cost"), call->result->cost);
    print_row(call, "rotation vector, degrees", vector, DEGREES);
    print_row(call, "translation", translation, 1);
}

static void print_pose(api_call *call, const helmert_transform *transform)
{
    const json_t *alternatives = json_object_get(call->reply, "alternatives");
    bool relative = json_object_get(call->reply, "essential_matrix") != NULL;
    helmert_transform inverse;
    helmert_invert(transform, &inverse);
    rec_printf(&call->out, "%-28s %16s %16s %16s\n",
               relative ? "First camera to second" : "World to camera", "x", "y", "z");
    print_rotation(call, transform);
    print_origin(call, "translation", transform);
    print_origin(call, relative ? "second camera's centre" : "camera's centre", &inverse);
    for (size_t k = 0; k < json_array_size(alternatives); k++) {
        print_alternative(call, json_array_get(alternatives, k));
    }
}

void api_report_camera_fit(api_call *call)
{
    api_report_fit_as(call, print_pose);
}
