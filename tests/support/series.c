#include "tests/support/series.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "records/dates.h"
#include "tests/support/scene.h"

#define FIRST_TIME 1577836800.0

const double scene_velocity[3] = {0.018, 0.012, -0.002};
static const double white[3] = {0.0007, 0.0007, 0.0025};

double *position_in(const network_scene *net, size_t station, size_t reading)
{
    return net->positions[station * net->readings + reading];
}

static double days_apart(const network_scene *net)
{
    return net->interval > 0 ? net->interval : 1;
}

static double uniform(hm_random *random)
{
    return (double)(hm_random_next(random) >> 11) * 0x1p-53;
}

/* Flicker noise has equal power in each octave, as a sum of Gauss-Markov processes does whose time
 * constants rise by a fixed factor. */
static void add_noise(const network_scene *net, hm_random *random, int axis, double (*out)[3])
{
    enum {
        PROCESSES = 5
    };
    double state[PROCESSES] = {0};
    double phase = 2 * M_PI * uniform(random);
    double season = 1.4 * white[axis] * uniform(random);
    for (size_t i = 0; i < net->readings; i++) {
        double years = (double)i * days_apart(net) / 365.25;
        out[i][axis] += white[axis] * draw_normal(random) + season * sin(2 * M_PI * years + phase);
        for (int k = 0; k < PROCESSES; k++) {
            double keep = 1 - 1.0 / (2 << 2 * k);
            state[k] = keep * state[k] + sqrt(1 - keep * keep) * draw_normal(random);
            out[i][axis] += 0.4 * white[axis] * state[k];
        }
    }
}

void make_series(network_scene *net, uint64_t seed)
{
    net->positions = calloc(net->stations * net->readings, sizeof *net->positions);
    hm_random random = {seed};
    for (size_t station = 0; seed != 0 && station < net->stations; station++) {
        double(*own)[3] = net->positions + station * net->readings;
        hm_random common = {~seed};
        for (int axis = 0; axis < 3; axis++) {
            add_noise(net, &common, axis, own);
            add_noise(net, &random, axis, own);
            move_station(net, station, 0, axis, 0, scene_velocity[axis] * days_apart(net) / 365.25);
        }
        for (size_t i = 1; i + 1 < net->readings; i++) {
            double fate = uniform(&random);
            for (int axis = 0; fate < 0.01 && axis < 3; axis++) {
                own[i][axis] += 10 * white[axis] * draw_normal(&random);
            }
            own[i][0] = fate > 0.98 ? NAN : own[i][0];
        }
    }
}

void move_station(const network_scene *net, size_t station, size_t reading, int axis, double size,
                  double speed)
{
    for (size_t i = reading; i < net->readings; i++) {
        position_in(net, station, i)[axis] += size + speed * (double)(i - reading);
    }
}

void remove_readings(const network_scene *net, size_t station, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        position_in(net, station, i)[0] = NAN;
    }
}

char *series_table(const network_scene *net, double last_day)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    fputs(net->flat ? "id,date,east,north\n" : "id,date,east,north,up\n", out);
    double digit = net->rounding > 0 ? net->rounding : 1e-6;
    for (size_t i = 0; i < net->readings; i++) {
        for (size_t station = 0; station < net->stations; station++) {
            const double *position = position_in(net, station, i);
            double day = (double)i * days_apart(net) + (double)station * net->stagger;
            if (isnan(position[0]) || day > last_day) {
                continue;
            }
            char date[REC_TIME_SIZE];
            rec_time_write(FIRST_TIME + day * REC_SECONDS_PER_DAY, date);
            fprintf(out, "S%zu,%s", station, date);
            for (int axis = 0; axis < 3 - net->flat; axis++) {
                fprintf(out, ",%.6f", digit * round(position[axis] / digit));
            }
            fputc('\n', out);
        }
    }
    fclose(out);
    return text;
}

json_t *post_series(const network_scene *net, const char *query)
{
    char *table = series_table(net, INFINITY);
    json_t *reply = post("series", table, query);
    free(table);
    assert_ok(reply);
    return reply;
}

json_t *post_series_files(const char *const *names_and_texts, const char *query)
{
    api_field fields[16];
    size_t count = 0;
    for (const char *const *file = names_and_texts; *file != NULL; file += 2) {
        const char *input = strncmp(file[0], "steps", 5) == 0 ? "known_steps" : "series";
        fields[count++] = (api_field){input, file[1], strlen(file[1]), file[0]};
    }
    return post_request(
        (api_request){.route = api_route_find("series"), .fields = fields, .field_count = count},
        query);
}

double day_at(const json_t *value, const char *path)
{
    const char *text = json_string_value(at(value, path));
    double time = NAN;
    assert_true(text == NULL || rec_time_read(text, strlen(text), &time));
    return (time - FIRST_TIME) / REC_SECONDS_PER_DAY;
}

json_t *rows_of(const json_t *reply, const char *table, const char *id, const char *kind)
{
    json_t *found = parse_json("[]");
    const json_t *rows = at(reply, table);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        json_t *row = json_array_get(rows, i);
        if ((id == NULL || strcmp(text_at(row, "id"), id) == 0) &&
            (kind == NULL || strcmp(text_at(row, "kind"), kind) == 0)) {
            json_array_append(found, row);
        }
    }
    return found;
}

json_t *row_of(const json_t *reply, const char *table, const char *id, const char *kind)
{
    json_t *rows = rows_of(reply, table, id, kind);
    if (json_array_size(rows) != 1) {
        fail_msg("not one row of %s in %s: %.1500s", id ? id : "any", table, json_dumps(rows, 0));
    }
    return json_array_get(rows, 0);
}
