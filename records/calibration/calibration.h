/* A camera's intrinsics and lens, from the files that calibration programs write. */
#ifndef RECORDS_CALIBRATION_CALIBRATION_H
#define RECORDS_CALIBRATION_CALIBRATION_H

#include "records/core/context.h"
#include "records/core/span.h"
#include "solver/camera/camera.h"

typedef enum rec_lens {
    REC_LENS_STANDARD,
    REC_LENS_RATIONAL,
    REC_LENS_FISHEYE,
    REC_LENS_UNSTATED
} rec_lens;

/* In the order of rec_lens, and then NULL. */
extern const char *const rec_lens_names[];

enum {
    REC_MAX_LENS_TERMS = 14 /* OpenCV's longest list, with a thin prism and a tilted sensor */
};

/* What was stated of a camera. */
typedef struct rec_calibration {
    hm_camera camera; /* with no lens, until rec_fit_lens */
    rec_lens lens;
    int term_count;
    double terms[REC_MAX_LENS_TERMS];
} rec_calibration;

/* Reads OpenCV's or ROS's calibration YAML, or one of COLMAP's camera lines. */
bool rec_read_calibration(rec_context *context, rec_place place, rec_span text,
                          rec_calibration *calibration);

/* Gives the camera its lens. If none was stated, the number of terms decides between the standard
 * and the rational one. Fails if the terms are not those of that lens. */
bool rec_fit_lens(rec_context *context, rec_place place, rec_calibration *calibration);

/* The two readers. The first word of a line of COLMAP's is a number, and the second a name. */
bool rec_is_colmap_camera(rec_span text);
bool rec_read_colmap_camera(rec_context *context, rec_place place, rec_span text,
                            rec_calibration *calibration);
bool rec_read_opencv_yaml(rec_context *context, rec_place place, rec_span text,
                          rec_calibration *calibration);

#endif
