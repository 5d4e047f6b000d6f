#include "records/calibration/calibration.h"

enum {
    STANDARD_TERMS = 5
};

const char *const rec_lens_names[] = {"standard", "rational", "fisheye", NULL};

static const struct {
    int count;
    const char *names;
} lens_terms[] = {
    [REC_LENS_STANDARD] = {STANDARD_TERMS, "[k1, k2, p1, p2, k3], or the first few of them"},
    [REC_LENS_RATIONAL] = {HM_DISTORTION_TERMS, "[k1, k2, p1, p2, k3, k4, k5, k6]"},
    [REC_LENS_FISHEYE] = {HM_FISHEYE_TERMS, "[k1, k2, k3, k4], or the first few of them"},
};

bool rec_read_calibration(rec_context *context, rec_place place, rec_span text,
                          rec_calibration *calibration)
{
    *calibration = (rec_calibration){.lens = REC_LENS_UNSTATED};
    return rec_is_colmap_camera(text) ? rec_read_colmap_camera(context, place, text, calibration)
                                      : rec_read_opencv_yaml(context, place, text, calibration);
}

bool rec_fit_lens(rec_context *context, rec_place place, rec_calibration *calibration)
{
    int count = calibration->term_count;
    rec_lens lens = calibration->lens;
    if (lens == REC_LENS_UNSTATED) {
        lens = count > STANDARD_TERMS ? REC_LENS_RATIONAL : REC_LENS_STANDARD;
    }
    if (lens == REC_LENS_RATIONAL && count < HM_DISTORTION_TERMS) {
        return rec_fail(
            context, REC_INVALID, place,
            "There are %d distortion terms. The rational model has %s, and the standard one %s.",
            count, lens_terms[lens].names, lens_terms[REC_LENS_STANDARD].names);
    }
    for (int k = 0; k < count; k++) {
        if (k < lens_terms[lens].count) {
            calibration->camera.distortion[k] = calibration->terms[k];
        } else if (calibration->terms[k] != 0) {
            return rec_fail(context, REC_INVALID, place,
                            "Distortion term %d is %g, but the %s model has only %s.%s", k + 1,
                            calibration->terms[k], rec_lens_names[lens], lens_terms[lens].names,
                            k < HM_DISTORTION_TERMS ? ""
                                                    : " Thin prisms and tilted sensors are not "
                                                      "supported: undistort the pixels first.");
        }
    }
    calibration->camera.fisheye = lens == REC_LENS_FISHEYE;
    return true;
}
