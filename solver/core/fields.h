/* The inputs that helmert_error.field can name. Any other field is the name of an option. */
#ifndef SOLVER_CORE_FIELDS_H
#define SOLVER_CORE_FIELDS_H

#include "solver/helmert.h"

enum {
    HM_SOURCE,
    HM_TARGET,
    HM_SIDES
};

typedef enum hm_field_kind {
    HM_POSITION_FIELD,
    HM_COVARIANCE_FIELD,
    HM_JOINT_COVARIANCE_FIELD,
    HM_WEIGHT_FIELD, /* belongs to the pair, and is kept with its source */
    HM_FIELD_KINDS
} hm_field_kind;

/* A static string, such as "target_covariance". */
const char *hm_field_name(int side, hm_field_kind kind);

/* False if the error names no input. */
bool hm_field_at_fault(const helmert_error *error, int *side, hm_field_kind *kind);

#endif
