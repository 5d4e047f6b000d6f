/* Cameras in a request. */
#ifndef API_CAMERA_CAMERAS_H
#define API_CAMERA_CAMERAS_H

#include "api/request/json.h"
#include "solver/camera/camera.h"

/* A camera with its pose, from world to camera, which it must have. */
bool api_read_placed_camera(api_call *call, const rec_path *path, const json_t *value,
                            hm_camera *camera, helmert_transform *pose);

/* The request's input `name`, for a route that finds the pose itself. */
bool api_read_camera(api_call *call, const char *name, hm_camera *camera);

#endif
