/* PROJ's functions, loaded at their first use. Linking them would add half again to the time that
 * every command takes to start, whether it has a CRS or not. */
#ifndef RECORDS_CRS_LIBPROJ_H
#define RECORDS_CRS_LIBPROJ_H

#include <proj.h>
#include <stdbool.h>

/* clang-format off */
#define REC_PROJ_FUNCTIONS(ROW) \
    ROW(as_proj_string) \
    ROW(context_create) \
    ROW(context_destroy) \
    ROW(context_get_database_path) \
    ROW(context_set_enable_network) \
    ROW(context_set_fileapi) \
    ROW(coordoperation_get_method_info) \
    ROW(coordoperation_get_param) \
    ROW(coordoperation_get_param_count) \
    ROW(create) \
    ROW(create_crs_to_crs_from_pj) \
    ROW(crs_get_coordinate_system) \
    ROW(crs_get_geodetic_crs) \
    ROW(crs_get_sub_crs) \
    ROW(crs_is_derived) \
    ROW(cs_get_axis_count) \
    ROW(cs_get_axis_info) \
    ROW(destroy) \
    ROW(ellipsoid_get_parameters) \
    ROW(get_area_of_use) \
    ROW(get_ellipsoid) \
    ROW(get_id_auth_name) \
    ROW(get_id_code) \
    ROW(get_name) \
    ROW(get_prime_meridian) \
    ROW(get_source_crs) \
    ROW(get_target_crs) \
    ROW(get_type) \
    ROW(list_ellps) \
    ROW(log_func) \
    ROW(pj_info) \
    ROW(prime_meridian_get_parameters) \
    ROW(trans)
/* clang-format on */

/* libproj.NAME is proj_NAME, once rec_load_libproj has returned true. */
extern struct rec_libproj {
#define MEMBER(name) __typeof__(proj_##name) *name; /* NOLINT(bugprone-macro-parentheses) */
    REC_PROJ_FUNCTIONS(MEMBER)
#undef MEMBER
} libproj;

/* Any thread may call it. False if the library is missing, or there is no memory for it. */
bool rec_load_libproj(void);

#endif
