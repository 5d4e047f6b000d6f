#include <helmert.h>
#include <stdio.h>

int main(void)
{
    /* Columns of x, y and z. The target is twice the source, moved by 10 along x. */
    static const double source[3][4] = {{0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    static const double target[3][4] = {{10, 12, 10, 10}, {0, 0, 2, 0}, {0, 0, 0, 2}};
    helmert_pairs pairs = HELMERT_PAIRS_INIT;
    pairs.count = 4;
    for (int axis = 0; axis < 3; axis++) {
        pairs.source[axis] = source[axis];
        pairs.target[axis] = target[axis];
    }
    helmert_result *result = NULL;
    helmert_error error;
    if (helmert_estimate(&pairs, NULL, &result, &error) != HELMERT_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("scale %.9f, x %.9f\n", result->transform.scale, result->transform.translation[0]);
    helmert_result_free(result);
    return 0;
}
