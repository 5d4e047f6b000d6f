#include "records/formats/stations.h"

#include <math.h>

#include "solver/core/algebra.h"

int rec_part_column(int part)
{
    return part < 3 ? REC_POSITION + part : REC_VELOCITY + part - 3;
}

int rec_parts_covariance_column(int part, int other_part)
{
    int low = part < other_part ? part : other_part;
    int high = part + other_part - low;
    return high < 3   ? REC_COVARIANCE + hm_packed[low][high]
           : low >= 3 ? REC_VELOCITY_COVARIANCE + hm_packed[low - 3][high - 3]
                      : REC_CROSS_COVARIANCE + 3 * low + high - 3;
}

bool rec_set_part(const rec_reading *reading, size_t row, int part, double value, double sigma)
{
    rec_context *context = reading->context;
    bool set = rec_table_set(context, reading->records, row, rec_part_column(part), value);
    for (int other = part; set && !isnan(sigma) && other < (part < 3 ? 3 : REC_STATION_PARTS);
         other++) {
        set =
            rec_table_set(context, reading->records, row, rec_parts_covariance_column(part, other),
                          other == part ? sigma * sigma : 0);
    }
    return set;
}

bool rec_check_parts(const rec_reading *reading, const char *const names[REC_STATION_PARTS])
{
    const rec_table *records = reading->records;
    for (size_t row = 0; row < records->count; row++) {
        bool moves = false;
        for (int part = 3; part < REC_STATION_PARTS; part++) {
            moves = moves || !isnan(rec_table_get(records, row, rec_part_column(part)));
        }
        for (int part = 0; part < (moves ? REC_STATION_PARTS : 3); part++) {
            if (isnan(rec_table_get(records, row, rec_part_column(part)))) {
                return rec_table_fail(reading->context, REC_MALFORMED, records, row, NULL,
                                      "This station has no %s. A line is missing or damaged.",
                                      names[part]);
            }
        }
    }
    return true;
}

static bool start_joint(const rec_reading *reading, size_t line)
{
    rec_context *context = reading->context;
    rec_table *records = reading->records;
    if (records->count > context->limits.joint_points) {
        return rec_reading_fail(reading, REC_TOO_LARGE, line,
                                "The covariance joins %zu stations, and the limit is %zu. Set "
                                "'correlations' to false, or raise --max-joint-points.",
                                records->count, context->limits.joint_points);
    }
    records->joint_block = records->column[REC_VELOCITY] ? REC_STATION_PARTS : 3;
    size_t order = (size_t)records->joint_block * records->count;
    records->joint = rec_allocate(&context->arena, order * order, sizeof(double));
    return records->joint != NULL;
}

static double *joint_entry(const rec_table *records, int one, int other)
{
    size_t block = (size_t)records->joint_block;
    size_t row = block * (size_t)(one / REC_STATION_PARTS) + (size_t)(one % REC_STATION_PARTS);
    size_t column =
        block * (size_t)(other / REC_STATION_PARTS) + (size_t)(other % REC_STATION_PARTS);
    return &records->joint[row * block * records->count + column];
}

bool rec_set_parameter_covariance(const rec_reading *reading, bool joint, size_t line, int one,
                                  int other, double value)
{
    rec_table *records = reading->records;
    if (one / REC_STATION_PARTS == other / REC_STATION_PARTS) {
        return rec_table_set(
            reading->context, records, (size_t)(one / REC_STATION_PARTS),
            rec_parts_covariance_column(one % REC_STATION_PARTS, other % REC_STATION_PARTS), value);
    }
    if (!joint || (records->joint == NULL && value == 0)) {
        return true;
    }
    if (records->joint == NULL && !start_joint(reading, line)) {
        return false;
    }
    *joint_entry(records, one, other) = *joint_entry(records, other, one) = value;
    return true;
}

double rec_parameter_covariance(const rec_table *records, int one, int other)
{
    if (one / REC_STATION_PARTS != other / REC_STATION_PARTS) {
        return records->joint ? *joint_entry(records, one, other) : 0;
    }
    double value = rec_table_get(
        records, (size_t)(one / REC_STATION_PARTS),
        rec_parts_covariance_column(one % REC_STATION_PARTS, other % REC_STATION_PARTS));
    return isnan(value) ? 0 : value;
}

void rec_complete_joint(rec_table *records)
{
    for (size_t row = 0; records->joint != NULL && row < records->count; row++) {
        int first = REC_STATION_PARTS * (int)row;
        for (int a = first; a < first + records->joint_block; a++) {
            for (int b = first; b < first + records->joint_block; b++) {
                *joint_entry(records, a, b) = rec_parameter_covariance(records, a, b);
            }
        }
    }
}

bool rec_state_frame(const rec_reading *reading, rec_span name)
{
    const char **frame = &reading->records->provenance.frame;
    name = rec_span_trim(name);
    return name.size == 0 ||
           (*frame = rec_copy_text(&reading->context->arena, name.at, name.size)) != NULL;
}
