/* What the routes that find a camera's pose share. */
#ifndef API_CAMERA_POSE_H
#define API_CAMERA_POSE_H

#include "api/camera/pixels.h"
#include "solver/camera/poses.h"

/* camera_model, exclude, residuals and threshold. It goes before api_fit_options. */
extern const api_option api_camera_fit_options[];

/* Goes before the call to the library, and api_reply_camera_fit after it. */
bool api_begin_camera_fit(api_call *call, const api_pairs *pairs, const helmert_options *options);
/* As api_reply_result, with the alternatives if there are any; or fails with the error. */
bool api_reply_camera_fit(api_call *call, const api_pairs *pairs, const hm_camera_fit *fit,
                          const helmert_error *error);

void api_report_camera_fit(api_call *call);

#endif
