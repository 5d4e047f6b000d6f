/* A line of COLMAP's cameras.txt: an id, a model, a width, a height, and the model's parameters. */
#include "records/calibration/calibration.h"

typedef struct model {
    const char *name;
    int focal_lengths; /* they come first, then cx and cy, and then the distortion */
    int terms;
    rec_lens lens;
} model;

static const model models[] = {
    {"SIMPLE_PINHOLE", 1, 0, REC_LENS_STANDARD},
    {"PINHOLE", 2, 0, REC_LENS_STANDARD},
    {"SIMPLE_RADIAL", 1, 1, REC_LENS_STANDARD},
    {"RADIAL", 1, 2, REC_LENS_STANDARD},
    {"OPENCV", 2, 4, REC_LENS_STANDARD},
    {"FULL_OPENCV", 2, 8, REC_LENS_RATIONAL},
    {"SIMPLE_RADIAL_FISHEYE", 1, 1, REC_LENS_FISHEYE},
    {"RADIAL_FISHEYE", 1, 2, REC_LENS_FISHEYE},
    {"OPENCV_FISHEYE", 2, 4, REC_LENS_FISHEYE},
    {0},
};

enum {
    IMAGE_SIZES = 2,
    MAX_NUMBERS = IMAGE_SIZES + 4 + HM_DISTORTION_TERMS
};

/* Passes over comments and blank lines. */
static bool take_camera_line(rec_lines *lines, rec_span *line)
{
    while (rec_take_line(lines, line)) {
        *line = rec_span_trim(*line);
        if (line->size > 0 && line->at[0] != '#') {
            return true;
        }
    }
    return false;
}

bool rec_is_colmap_camera(rec_span text)
{
    rec_span line;
    if (!take_camera_line(&(rec_lines){.rest = text}, &line) ||
        !rec_span_is_digits(rec_take_word(&line))) {
        return false;
    }
    rec_span name = rec_take_word(&line);
    return name.size > 0 && !rec_span_number(name, &(double){0});
}

bool rec_read_colmap_camera(rec_context *context, rec_place place, rec_span text,
                            rec_calibration *calibration)
{
    rec_lines lines = {.rest = text};
    rec_span line = text;
    take_camera_line(&lines, &line);
    place.line = lines.number;
    rec_take_word(&line);
    rec_span name = rec_take_word(&line);
    const model *m = models;
    while (m->name != NULL && !rec_span_is(name, m->name)) {
        m++;
    }
    if (m->name == NULL) {
        return rec_fail(context, REC_INVALID, place,
                        "COLMAP's model '%.*s' is not supported. Use a PINHOLE, RADIAL or OPENCV "
                        "model, or the FISHEYE form of one; or undistort the pixels first.",
                        REC_QUOTE(name));
    }
    double numbers[MAX_NUMBERS];
    int parameters = m->focal_lengths + 2 + m->terms;
    if (!rec_span_numbers(line, numbers, (size_t)IMAGE_SIZES + (size_t)parameters)) {
        return rec_fail(context, REC_INVALID, place,
                        "After %s come a width, a height and %d more numbers.", m->name,
                        parameters);
    }
    if (take_camera_line(&lines, &line)) {
        place.line = lines.number;
        return rec_fail(
            context, REC_INVALID, place,
            "This is a second camera. Send only the line of the one that took the image.");
    }
    const double *focal = numbers + IMAGE_SIZES;
    const double *centre = focal + m->focal_lengths;
    calibration->camera = (hm_camera){
        .fx = focal[0], .fy = focal[m->focal_lengths - 1], .cx = centre[0], .cy = centre[1]};
    calibration->lens = m->lens;
    calibration->term_count = m->terms;
    for (int k = 0; k < m->terms; k++) {
        calibration->terms[k] = centre[2 + k];
    }
    return true;
}
