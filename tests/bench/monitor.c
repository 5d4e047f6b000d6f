/* What a large reference adds to the cost of many small epochs. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/timing.h"
#include "tests/support/call.h"
#include "tests/support/scene.h"

enum {
    EPOCHS = 400,
    POINTS = 8,
    LARGE = 20000
};

static void print_points(FILE *out, int count, hm_random *random)
{
    for (int i = 0; i < count; i++) {
        fprintf(out, "%s{\"id\":\"P%d\",\"position\":[%.4f,%.4f,%.4f]}", i > 0 ? "," : "[", i,
                1000 * sin(1.0 + (double)i * i) + 1e-3 * draw_normal(random),
                1000 * cos(3.0 * i) + 1e-3 * draw_normal(random),
                50 * sin(5.0 * i) + 1e-3 * draw_normal(random));
    }
    fputs("]", out);
}

static api_request make_request(int reference_points)
{
    hm_random random = {1};
    char *body = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&body, &size);
    for (int epoch = 0; epoch < EPOCHS; epoch++) {
        fprintf(out, "%s{\"time\":%.2f,\"points\":", epoch > 0 ? "," : "{\"epochs\":[",
                2000 + epoch / 100.0);
        print_points(out, POINTS, &random);
        fputs("}", out);
    }
    fputs("],\"reference\":", out);
    print_points(out, reference_points, &random);
    fputs("}", out);
    fclose(out);
    return (api_request){.route = api_route_find("monitor"),
                         .body = body,
                         .body_size = size,
                         .limits = API_DEFAULT_LIMITS};
}

static void answer(const api_request *request)
{
    api_reply reply;
    api_handle(request, &reply);
    assert_true(reply.status == 200 && reply.failure == NULL);
    api_reply_free(&reply);
}

static void against_small(void *requests)
{
    answer(requests);
}

static void against_large(void *requests)
{
    answer((api_request *)requests + 1);
}

int main(void)
{
    api_request requests[] = {make_request(POINTS), make_request(LARGE)};
    timed_job jobs[] = {{.run = against_small}, {.run = against_large}};
    time_jobs(jobs, COUNT(jobs), requests);
    printf("| `monitor`, %d epochs of %d points | Reference of %d | Of %d | Ratio |\n"
           "|---|--:|--:|--:|\n| The whole request | %.0f ms | %.0f ms | %.2f× |\n",
           EPOCHS, POINTS, POINTS, LARGE, 1e3 * jobs[0].seconds, 1e3 * jobs[1].seconds,
           jobs[1].seconds / jobs[0].seconds);
    free((void *)requests[0].body);
    free((void *)requests[1].body);
    return 0;
}
